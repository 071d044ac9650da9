// Written by `cargo xtask build-ptx`; do not edit.
// For cartpole.
#define NX 4
#define NU 1
#define CONSTANTS 6
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[1]);
    const T v1 = cos(x[1]);
    const T v2 = v0 * c[0];
    const T v3 = x[3] * x[3];
    const T v4 = v3 * c[1];
    const T v5 = v1 * c[2];
    const T v6 = v4 - v5;
    const T v7 = v2 * v6;
    const T v8 = u[0] + v7;
    const T v9 = v2 * v0;
    const T v10 = v9 + c[3];
    const T v11 = v8 / v10;
    const T v12 = v0 * c[4];
    const T v13 = v1 * v11;
    const T v14 = v12 - v13;
    const T v15 = v14 * c[5];
    const T v16 = x[2] * dt;
    const T v17 = x[0] + v16;
    const T v18 = x[3] * dt;
    const T v19 = x[1] + v18;
    const T v20 = v11 * dt;
    const T v21 = x[2] + v20;
    const T v22 = v15 * dt;
    const T v23 = x[3] + v22;
    next[0] = v17;
    next[1] = v19;
    next[2] = v21;
    next[3] = v23;
}
