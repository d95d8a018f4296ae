/* Compile a loop once for each vector width, and let the loader choose. */
#ifndef WF_DISPATCH_H
#define WF_DISPATCH_H

#include <stdlib.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WF_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define WF_CLONES
#endif

/* A return type for Cython functions, which cannot carry an attribute in any other way. */
#define wf_cloned_void WF_CLONES void

#endif
