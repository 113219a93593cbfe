subdir('kernel')
subdir('model')
