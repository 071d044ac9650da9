// Written by `cargo xtask build-ptx`; do not edit.
// For ackermann.
#define NX 5
#define NU 2
#define CONSTANTS 10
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
    const T v8 = sin(x[4]);
    const T v9 = cos(x[4]);
    const T v10 = sin(v6);
    const T v11 = cos(v6);
    const T v12 = sin(v7);
    const T v13 = cos(v7);
    const T v14 = x[3] * c[2];
    const T v15 = v8 / v9;
    const T v16 = v14 * v15;
    const T v17 = v2 * c[3];
    const T v18 = v10 / v11;
    const T v19 = v17 * v18;
    const T v20 = v3 * c[4];
    const T v21 = v12 / v13;
    const T v22 = v20 * v21;
    const T v23 = dt * c[5];
    const T v24 = dt * c[6];
    const T v25 = v19 * v23;
    const T v26 = v16 * v23;
    const T v27 = x[2] + v26;
    const T v28 = x[2] + v25;
    const T v29 = v25 * c[7];
    const T v30 = x[2] + v29;
    const T v31 = sin(x[2]);
    const T v32 = cos(x[2]);
    const T v33 = sin(v27);
    const T v34 = cos(v27);
    const T v35 = sin(v28);
    const T v36 = cos(v28);
    const T v37 = sin(v30);
    const T v38 = cos(v30);
    const T v39 = v2 * c[8];
    const T v40 = x[3] * v32;
    const T v41 = v34 + v36;
    const T v42 = v39 * v41;
    const T v43 = v40 + v42;
    const T v44 = v3 * v38;
    const T v45 = v43 + v44;
    const T v46 = v45 * v24;
    const T v47 = x[0] + v46;
    const T v48 = x[3] * v31;
    const T v49 = v33 + v35;
    const T v50 = v39 * v49;
    const T v51 = v48 + v50;
    const T v52 = v3 * v37;
    const T v53 = v51 + v52;
    const T v54 = v53 * v24;
    const T v55 = x[1] + v54;
    const T v56 = v19 * c[9];
    const T v57 = v16 + v56;
    const T v58 = v57 + v22;
    const T v59 = v58 * v24;
    const T v60 = x[2] + v59;
    next[0] = v47;
    next[1] = v55;
    next[2] = v60;
    next[3] = v3;
    next[4] = v7;
}
