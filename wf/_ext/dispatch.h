/* Compile a loop once for each vector width, and let the loader choose. */
#ifndef WF_DISPATCH_H
#define WF_DISPATCH_H

#include <stdlib.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WF_CLONES __attribute__((target_clones("avx2", "default")))
#define WF_WIDE_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WF_CLONES
#define WF_WIDE_CLONES
#endif

#if defined(__GNUC__)
#define WF_ALWAYS_INLINE __attribute__((always_inline))
/* Cython declares its result variable with the return type, where the attribute means nothing. */
#pragma GCC diagnostic ignored "-Wattributes"
#else
#define WF_ALWAYS_INLINE
#endif

/* Return types for Cython functions, which cannot carry an attribute in any other way. */
#define wf_cloned_void WF_CLONES void
#define wf_wide_void WF_WIDE_CLONES void /* for long loops over rows */
#define wf_inlined_double WF_ALWAYS_INLINE double

#endif
