//! The start and the goal among the obstacles.

use pas_dyn::{Kind, Model};
use pas_param::Scene;
use pas_param::geom::{Contact, Place, Shape, World};
use pas_param::scene::{obstacle_name, place_of, shape};

use super::{Goal, InputError, TOLERANCE};

/// The nearest or deepest contact of any body in state `x` at time 0.
fn nearest(model: &Model, world: &World, x: &[f64]) -> Option<Contact> {
    let bodies = model.spec().bodies.iter().enumerate();
    let contacts =
        bodies.filter_map(|(number, body)| world.nearest(&shape(*body), &place_of(model, x, number), 0.0));
    contacts.min_by(|a, b| a.gap.total_cmp(&b.gap))
}

/// The least distance from any body in state `x` to an obstacle's margin, at time 0.
pub(super) fn clearance(model: &Model, world: &World, x: &[f64]) -> f64 {
    nearest(model, world, x).map_or(f64::INFINITY, |contact| contact.gap)
}

/// The least of `known` and the clearances in state `x` at `time`, of those within a body's own size.
pub(super) fn near_clearance(model: &Model, world: &World, (x, time): (&[f64], f64), known: f64) -> f64 {
    let bodies = model.spec().bodies.iter().enumerate().filter(|_| time.is_finite());
    bodies.fold(known, |least, (number, body)| {
        let reach = body.outer_radius();
        let gap = world.clearance(&shape(*body), &place_of(model, x, number), time, reach);
        if gap < 0.999 * reach { least.min(gap) } else { least }
    })
}

/// How far the start is inside a margin, which may be no more than the tolerance.
pub(super) fn check_start(model: &Model, scene: &Scene, x: &[f64]) -> Result<f64, InputError> {
    match nearest(model, scene.world(), x) {
        Some(contact) if -contact.gap > TOLERANCE => Err(inside(model, scene, ("start", x), contact)),
        contact => Ok(contact.map_or(0.0, |contact| -contact.gap)),
    }
}

/// Refuses a goal that is so deep in a still obstacle that no state within its tolerance is clear.
pub(super) fn check_goal(model: &Model, scene: &Scene, goal: &Goal) -> Result<(), InputError> {
    let (x, spec, world) = (&goal.state[..], model.spec(), scene.world().still());
    let slack = |i: usize| goal.tolerance / goal.weight(model, i);
    let shift = (0..spec.positions()).map(slack).reduce(f64::max).unwrap_or(f64::INFINITY);
    let turn = spec.states.iter().position(|state| state.kind == Kind::Angle).map_or(0.0, slack).min(2.0);
    for (number, body) in spec.bodies.iter().enumerate().filter(|(number, _)| model.is_centred(*number)) {
        let place = place_of(model, x, number);
        let Some(contact) = world.nearest(&shape(*body), &place, 0.0).filter(|contact| contact.gap < 0.0)
        else {
            continue;
        };
        // Whatever its heading, the body covers its inner ball.
        let core = world.nearest(&Shape::ball(body.inner_radius()), &Place::at(place.center), 0.0);
        // A map's depth is that of one way out, and the body may fit through a nearer one when turned.
        let depth =
            if contact.obstacle == World::MAP { body.inner_ball().1.min(-contact.gap) } else { -contact.gap };
        let swing = turn * (body.outer_radius() - body.rounding());
        if core.map_or(0.0, |core| -core.gap).max(depth - swing) > shift + TOLERANCE {
            return Err(inside(model, scene, ("goal", x), contact));
        }
    }
    Ok(())
}

fn inside(model: &Model, scene: &Scene, (key, x): (&str, &[f64]), contact: Contact) -> InputError {
    let depth = -contact.gap;
    let fix = match scene.map().filter(|_| contact.obstacle == World::MAP) {
        None => {
            let name = obstacle_name(contact.obstacle);
            format!(
                "the robot is {depth:.3e} inside the margin of {name} (counting from 0), so move one of them"
            )
        }
        Some(map) => {
            let [x0, y0, _] = model.pose(x, 0).position;
            let known = World::new(2, scene.margin()).with_map(map.clone().with_unknown_free());
            if clearance(model, &known, x) >= -TOLERANCE {
                format!(
                    "the robot is {depth:.3e} into unknown space on the map, so move it, or allow that with `unknown: free`"
                )
            } else if map.cell_at([x0, y0]).is_none() {
                let [low, high] = map.extent();
                format!(
                    "the robot is beyond the map, which spans {low:.3?} to {high:.3?}, and {depth:.3e} from free space"
                )
            } else {
                format!(
                    "the robot is {depth:.3e} inside the margin of the map's occupied cells or its edge, so move it"
                )
            }
        }
    };
    InputError::new(key, x, fix)
}
