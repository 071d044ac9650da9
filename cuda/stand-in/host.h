// Just enough of CUDA C++ to compile the kernels for the host, one thread at a time.
#include <math.h>

#define __global__
#define __device__
#define __noinline__
#define __forceinline__ inline

struct Index {
    unsigned x;
};
static Index blockIdx, blockDim, threadIdx;

extern "C" void enter_thread(unsigned block, unsigned block_size, unsigned thread) {
    blockIdx.x = block;
    blockDim.x = block_size;
    threadIdx.x = thread;
}

static inline void sincos(float angle, float* sine, float* cosine) { sincosf(angle, sine, cosine); }
