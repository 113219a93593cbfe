fabric_actors = files('actors.c')
suites += {'fabric': fabric_actors + files('map.c', 'request.c', 'routing.c')}
