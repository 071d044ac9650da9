// Written by `cargo xtask build-ptx`; do not edit.
// For differential_drive.
#define NX 5
#define NU 2
#define CONSTANTS 7
template <class T>
__device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {
    const T v0 = u[0] * dt;
    const T v1 = v0 * c[0];
    const T v2 = x[3] + v1;
    const T v3 = x[3] + v0;
    const T v4 = u[1] * dt;
    const T v5 = v4 * c[1];
    const T v6 = x[4] + v5;
    const T v7 = x[4] + v4;
    const T v8 = dt * c[2];
    const T v9 = dt * c[3];
    const T v10 = v6 * v8;
    const T v11 = x[4] * v8;
    const T v12 = x[2] + v11;
    const T v13 = x[2] + v10;
    const T v14 = v10 * c[4];
    const T v15 = x[2] + v14;
    const T v16 = sin(x[2]);
    const T v17 = cos(x[2]);
    const T v18 = sin(v12);
    const T v19 = cos(v12);
    const T v20 = sin(v13);
    const T v21 = cos(v13);
    const T v22 = sin(v15);
    const T v23 = cos(v15);
    const T v24 = v2 * c[5];
    const T v25 = x[3] * v17;
    const T v26 = v19 + v21;
    const T v27 = v24 * v26;
    const T v28 = v25 + v27;
    const T v29 = v3 * v23;
    const T v30 = v28 + v29;
    const T v31 = v30 * v9;
    const T v32 = x[0] + v31;
    const T v33 = x[3] * v16;
    const T v34 = v18 + v20;
    const T v35 = v24 * v34;
    const T v36 = v33 + v35;
    const T v37 = v3 * v22;
    const T v38 = v36 + v37;
    const T v39 = v38 * v9;
    const T v40 = x[1] + v39;
    const T v41 = v6 * c[6];
    const T v42 = x[4] + v41;
    const T v43 = v42 + v7;
    const T v44 = v43 * v9;
    const T v45 = x[2] + v44;
    next[0] = v32;
    next[1] = v40;
    next[2] = v45;
    next[3] = v3;
    next[4] = v7;
}
