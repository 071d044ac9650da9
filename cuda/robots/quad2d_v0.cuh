// Written by `cargo xtask build-ptx`; do not edit.
// For quad2d_v0.
#define NX 6
#define NU 2
#define CONSTANTS 3
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[2]);
    const T v1 = cos(x[2]);
    const T v2 = u[0] + u[1];
    const T v3 = v2 * c[0];
    const T v4 = -v3;
    const T v5 = v4 * v0;
    const T v6 = v3 * v1;
    const T v7 = v6 - c[1];
    const T v8 = u[0] - u[1];
    const T v9 = v8 * c[2];
    const T v10 = x[3] * dt;
    const T v11 = x[0] + v10;
    const T v12 = x[4] * dt;
    const T v13 = x[1] + v12;
    const T v14 = x[5] * dt;
    const T v15 = x[2] + v14;
    const T v16 = v5 * dt;
    const T v17 = x[3] + v16;
    const T v18 = v7 * dt;
    const T v19 = x[4] + v18;
    const T v20 = v9 * dt;
    const T v21 = x[5] + v20;
    next[0] = v11;
    next[1] = v13;
    next[2] = v15;
    next[3] = v17;
    next[4] = v19;
    next[5] = v21;
}
