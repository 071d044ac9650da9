// Written by `cargo xtask build-ptx`; do not edit.
// For car1_v0.
#define NX 4
#define NU 2
#define CONSTANTS 2
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[2]);
    const T v1 = cos(x[2]);
    const T v2 = u[0] * v1;
    const T v3 = u[0] * v0;
    const T v4 = u[0] / c[0];
    const T v5 = sin(u[1]);
    const T v6 = cos(u[1]);
    const T v7 = v5 / v6;
    const T v8 = v4 * v7;
    const T v9 = u[0] / c[1];
    const T v10 = x[2] - x[3];
    const T v11 = sin(v10);
    const T v12 = cos(v10);
    const T v13 = v9 * v11;
    const T v14 = v2 * dt;
    const T v15 = x[0] + v14;
    const T v16 = v3 * dt;
    const T v17 = x[1] + v16;
    const T v18 = v8 * dt;
    const T v19 = x[2] + v18;
    const T v20 = v13 * dt;
    const T v21 = x[3] + v20;
    next[0] = v15;
    next[1] = v17;
    next[2] = v19;
    next[3] = v21;
}
