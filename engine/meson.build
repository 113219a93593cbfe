subdir('kernel')
subdir('model')
subdir('ports')
