// Written by `cargo xtask build-ptx`; do not edit.
// For acrobot_v0.
#define NX 4
#define NU 1
#define CONSTANTS 11
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = sin(x[0]);
    const T v1 = cos(x[0]);
    const T v2 = sin(x[1]);
    const T v3 = cos(x[1]);
    const T v4 = v3 * c[0];
    const T v5 = v4 + c[1];
    const T v6 = v3 * c[2];
    const T v7 = v6 + c[3];
    const T v8 = v0 * v3;
    const T v9 = v1 * v2;
    const T v10 = v8 + v9;
    const T v11 = v10 * c[4];
    const T v12 = v2 * c[5];
    const T v13 = v12 * x[3];
    const T v14 = x[2] * c[6];
    const T v15 = v14 + x[3];
    const T v16 = v13 * v15;
    const T v17 = v0 * c[7];
    const T v18 = v16 - v17;
    const T v19 = v18 - v11;
    const T v20 = v12 * x[2];
    const T v21 = v20 * x[2];
    const T v22 = u[0] - v21;
    const T v23 = v22 - v11;
    const T v24 = v5 * c[8];
    const T v25 = v7 * v7;
    const T v26 = v24 - v25;
    const T v27 = c[9] / v26;
    const T v28 = v19 * c[10];
    const T v29 = v7 * v23;
    const T v30 = v28 - v29;
    const T v31 = v30 * v27;
    const T v32 = v5 * v23;
    const T v33 = v7 * v19;
    const T v34 = v32 - v33;
    const T v35 = v34 * v27;
    const T v36 = x[2] * dt;
    const T v37 = x[0] + v36;
    const T v38 = x[3] * dt;
    const T v39 = x[1] + v38;
    const T v40 = v31 * dt;
    const T v41 = x[2] + v40;
    const T v42 = v35 * dt;
    const T v43 = x[3] + v42;
    next[0] = v37;
    next[1] = v39;
    next[2] = v41;
    next[3] = v43;
}
