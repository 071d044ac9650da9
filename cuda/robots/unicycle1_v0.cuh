// Written by `cargo xtask build-ptx`; do not edit.
// For unicycle1_v0, unicycle1_v1, unicycle1_v2.
#define NX 3
#define NU 2
#define CONSTANTS 0
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[2]);
    const T v1 = cos(x[2]);
    const T v2 = u[0] * v1;
    const T v3 = u[0] * v0;
    const T v4 = v2 * dt;
    const T v5 = x[0] + v4;
    const T v6 = v3 * dt;
    const T v7 = x[1] + v6;
    const T v8 = u[1] * dt;
    const T v9 = x[2] + v8;
    next[0] = v5;
    next[1] = v7;
    next[2] = v9;
}
