// Written by `cargo xtask build-ptx`; do not edit.
// For double_integrator, integrator2_2d_v0.
#define NX 4
#define NU 2
#define CONSTANTS 0
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = x[2] * dt;
    const T v1 = x[0] + v0;
    const T v2 = x[3] * dt;
    const T v3 = x[1] + v2;
    const T v4 = u[0] * dt;
    const T v5 = x[2] + v4;
    const T v6 = u[1] * dt;
    const T v7 = x[3] + v6;
    next[0] = v1;
    next[1] = v3;
    next[2] = v5;
    next[3] = v7;
}
