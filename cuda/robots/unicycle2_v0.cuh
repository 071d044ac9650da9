// Written by `cargo xtask build-ptx`; do not edit.
// For unicycle2_v0.
#define NX 5
#define NU 2
#define CONSTANTS 0
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[2]);
    const T v1 = cos(x[2]);
    const T v2 = x[3] * v1;
    const T v3 = x[3] * v0;
    const T v4 = v2 * dt;
    const T v5 = x[0] + v4;
    const T v6 = v3 * dt;
    const T v7 = x[1] + v6;
    const T v8 = x[4] * dt;
    const T v9 = x[2] + v8;
    const T v10 = u[0] * dt;
    const T v11 = x[3] + v10;
    const T v12 = u[1] * dt;
    const T v13 = x[4] + v12;
    next[0] = v5;
    next[1] = v7;
    next[2] = v9;
    next[3] = v11;
    next[4] = v13;
}
