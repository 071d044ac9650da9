//! The built-in robots. Dynobench's keep its names, state order, limits, bodies and distances.

mod acrobot;
mod car;
mod cartpole;
mod integrators;
mod planar_rotor;
mod quadrotor;
mod registry;
mod rotor_with_pole;
mod unicycles;
mod vehicles;

use registry::Parameters;
pub use registry::{Entry, build};

const GRAVITY: f64 = 9.81;

/// Every built-in robot.
pub fn all() -> &'static [Entry] {
    &[
        integrators::DOUBLE_INTEGRATOR,
        cartpole::CARTPOLE,
        unicycles::FIRST_ORDER,
        unicycles::FORWARD_ONLY,
        unicycles::WEAK_RIGHT_TURN,
        unicycles::SECOND_ORDER,
        car::WITH_TRAILER,
        acrobot::ACROBOT,
        planar_rotor::PLANAR_ROTOR,
        rotor_with_pole::ROTOR_WITH_POLE,
        quadrotor::BY_MOTORS,
        quadrotor::BY_TORQUES,
        integrators::FIRST_ORDER_BOX,
        integrators::SECOND_ORDER_BOX,
        vehicles::ACKERMANN,
        vehicles::DIFFERENTIAL_DRIVE,
    ]
}
