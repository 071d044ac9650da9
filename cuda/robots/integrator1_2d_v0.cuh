// Written by `cargo xtask build-ptx`; do not edit.
// For integrator1_2d_v0.
#define NX 2
#define NU 2
#define CONSTANTS 0
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = u[0] * dt;
    const T v1 = x[0] + v0;
    const T v2 = u[1] * dt;
    const T v3 = x[1] + v2;
    next[0] = v1;
    next[1] = v3;
}
