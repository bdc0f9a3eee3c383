package threads

/*
#define _GNU_SOURCE
#include <malloc.h>
#include <pthread.h>

#ifdef __GLIBC__
// A constructor runs before the Go runtime starts its first threads.
__attribute__((constructor)) static void shrink_threads(void) {
	pthread_attr_t attr;
	mallopt(M_ARENA_MAX, 1);
	if (pthread_attr_init(&attr) == 0) {
		pthread_attr_setstacksize(&attr, 512 << 10); // the name resolver is the only C that we call
		pthread_setattr_default_np(&attr);
		pthread_attr_destroy(&attr);
	}
}
#endif
*/
import "C"
