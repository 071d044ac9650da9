// Written by `cargo xtask build-ptx`; do not edit.
[
    include_str!("double_integrator.ptx"),
    include_str!("cartpole.ptx"),
    include_str!("unicycle1_v0.ptx"),
    include_str!("unicycle2_v0.ptx"),
    include_str!("car1_v0.ptx"),
    include_str!("acrobot_v0.ptx"),
    include_str!("quad2d_v0.ptx"),
    include_str!("quad2dpole_v0.ptx"),
    include_str!("quad3d_v0.ptx"),
    include_str!("quad3d_omplapp.ptx"),
    include_str!("integrator1_2d_v0.ptx"),
    include_str!("ackermann.ptx"),
    include_str!("differential_drive.ptx"),
]
