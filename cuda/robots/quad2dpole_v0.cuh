// Written by `cargo xtask build-ptx`; do not edit.
// For quad2dpole_v0.
#define NX 8
#define NU 2
#define CONSTANTS 6
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[2]);
    const T v1 = cos(x[2]);
    const T v2 = sin(x[3]);
    const T v3 = cos(x[3]);
    const T v4 = u[0] + u[1];
    const T v5 = v4 * c[0];
    const T v6 = x[6] + x[7];
    const T v7 = v5 * v3;
    const T v8 = v6 * v6;
    const T v9 = v8 * c[1];
    const T v10 = v7 + v9;
    const T v11 = v10 * c[2];
    const T v12 = v11 * v3;
    const T v13 = v5 - v12;
    const T v14 = v11 * v2;
    const T v15 = u[0] - u[1];
    const T v16 = v15 * c[3];
    const T v17 = v14 * v1;
    const T v18 = v13 * v0;
    const T v19 = v17 - v18;
    const T v20 = v14 * v0;
    const T v21 = v13 * v1;
    const T v22 = v20 + v21;
    const T v23 = v22 - c[4];
    const T v24 = -v5;
    const T v25 = v24 * v2;
    const T v26 = v25 / c[5];
    const T v27 = v26 - v16;
    const T v28 = x[4] * dt;
    const T v29 = x[0] + v28;
    const T v30 = x[5] * dt;
    const T v31 = x[1] + v30;
    const T v32 = x[6] * dt;
    const T v33 = x[2] + v32;
    const T v34 = x[7] * dt;
    const T v35 = x[3] + v34;
    const T v36 = v19 * dt;
    const T v37 = x[4] + v36;
    const T v38 = v23 * dt;
    const T v39 = x[5] + v38;
    const T v40 = v16 * dt;
    const T v41 = x[6] + v40;
    const T v42 = v27 * dt;
    const T v43 = x[7] + v42;
    next[0] = v29;
    next[1] = v31;
    next[2] = v33;
    next[3] = v35;
    next[4] = v37;
    next[5] = v39;
    next[6] = v41;
    next[7] = v43;
}
