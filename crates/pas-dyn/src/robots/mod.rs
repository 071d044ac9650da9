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

/// Every `type` that a problem file may have: [`all`] the robots, and then db-CBS's, which are the models of
/// their names in Dynobench 0.0.4.
#[doc(hidden)]
pub fn types() -> impl Iterator<Item = &'static Entry> {
    const DB_CBS: &[Entry] = &[
        Entry {
            name: "unicycle_first_order_0",
            summary: "db-CBS's name for unicycle1_v0",
            ..unicycles::FIRST_ORDER
        },
        unicycles::FIRST_ORDER_DISC,
        Entry {
            name: "unicycle_second_order_0",
            summary: "db-CBS's name for unicycle2_v0",
            ..unicycles::SECOND_ORDER
        },
        integrators::SECOND_ORDER_DISC,
        Entry {
            name: "car_first_order_with_1_trailers_0",
            summary: "db-CBS's name for car1_v0",
            ..car::WITH_TRAILER
        },
    ];
    all().iter().chain(DB_CBS)
}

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
