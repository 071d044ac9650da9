//! Proofs of clearance and separating planes, against parry at many moments.

use std::sync::Arc;

use pas_geom::{Course, Layer, Planes, Track, Traffic, Verdict, World};

use super::*;

/// How the obstacle moves between times 0 and 1.
#[derive(Clone, Copy, Debug)]
enum Kind {
    Still,
    Path,
    Robot,
}

/// An obstacle that passes through three poses, at times 0, 0.5 and 1.
#[derive(Clone, Debug)]
struct Other(Kind, Form, [At; 3]);

fn other() -> impl Strategy<Value = Other> {
    let kind = prop_oneof![Just(Kind::Still), Just(Kind::Path), Just(Kind::Robot)];
    (kind, solid(), [at(1.0), at(1.0), at(1.0)]).prop_map(|(kind, form, [first, second, third])| {
        let turned =
            |[x, y, turn]: At| [x, y, first[2] + if matches!(kind, Kind::Robot) { turn / 30.0 } else { 0.0 }];
        Other(
            kind,
            form,
            if matches!(kind, Kind::Still) { [first; 3] } else { [first, turned(second), turned(third)] },
        )
    })
}

impl Other {
    fn at(&self, time: f64) -> At {
        let leg = usize::from(time > 0.5);
        between(self.2[leg], self.2[leg + 1], 2.0 * time - leg as f64)
    }

    fn world(&self, margin: f64) -> World {
        let (Self(kind, form, poses), world) = (self, World::new(2, margin));
        let rows = (0..3).map(|i| (i as f64 / 2.0, [poses[i][0], poses[i][1], 0.0]));
        match kind {
            Kind::Still => world.with_layer(Layer::new(2, vec![form.part(poses[0], margin)], Vec::new())),
            Kind::Path => {
                let mover = (vec![form.part([0.0, 0.0, poses[0][2]], margin)], Course::Path(rows.collect()));
                world.with_layer(Layer::new(2, Vec::new(), vec![mover]))
            }
            Kind::Robot => {
                let mut traffic = Traffic::new(&[-2.0; 2], &[2.0; 2], 0.5);
                traffic.insert(
                    0,
                    Arc::new(Track::new(form.shape(), poses.map(|at| form.place(at)).into(), Vec::new())),
                );
                world.with_traffic(traffic)
            }
        }
    }
}

/// Whether halving proves the turning motion clear, as the planner's check does.
fn is_proved(world: &World, body: &Form, ends: [At; 2], span: [f64; 2], halvings: u32) -> bool {
    let [from, to] = span.map(|along| between(ends[0], ends[1], along));
    // A capsule's ends run along arcs, and not along the even motion's chords.
    let stray = if let Form::Capsule(half, _) = body { half * (to[2] - from[2]).powi(2) / 8.0 } else { 0.0 };
    match world.prove(&body.shape(), &body.motion(from, to, span), stray, 1e-9) {
        Verdict::Clear => true,
        Verdict::Unsure { .. } if halvings > 0 => {
            let middle = span[0].midpoint(span[1]);
            [[span[0], middle], [middle, span[1]]]
                .into_iter()
                .all(|half| is_proved(world, body, ends, half, halvings - 1))
        }
        _ => false,
    }
}

fn moments(count: u32) -> impl Iterator<Item = f64> {
    (0..=count).map(move |i| f64::from(i) / f64::from(count))
}

proptest! {
    #![proptest_config(config(400))]

    /// The margin is set just over and just under parry's least gap, so that each case is a close one.
    #[test]
    fn a_sweep_is_proved_clear_exactly_when_it_is((body, from, step) in (body(), at(2.5), at(1.0)), other in other()) {
        let to = [from[0] + step[0], from[1] + step[1], from[2] + step[2] / 2.2];
        let (ours, theirs) = (body.oracle(), other.1.oracle());
        let gap = |time: f64| parry_gap((&ours, between(from, to, time)), (&theirs, other.at(time)));
        let least = moments(400).map(gap).fold(f64::INFINITY, f64::min);
        let proves = |margin: f64| is_proved(&other.world(margin), &body, [from, to], [0.0, 1.0], 16);
        prop_assert!(!proves((least + 1e-4).max(0.0)));
        prop_assert!(least < 0.01 || proves(least - 0.01));
    }

    #[test]
    fn a_motion_that_keeps_to_its_planes_is_clear(
        (body, from, step) in (body(), at(2.0), at(0.3)),
        (other, moves) in (other(), [at(1.0), at(1.0)]),
    ) {
        let ends = [from, [from[0] + step[0], from[1] + step[1], from[2]]];
        let (world, shape, motion) = (other.world(0.02), body.shape(), body.motion(ends[0], ends[1], [0.0, 1.0]));
        // Each end goes along its move until it meets a plane.
        let (mut shares, mut holds) = ([1.0_f64; 2], true);
        Planes::new(&world).find(&shape, &motion, (1.0, 0.0), |plane| {
            for (end, place) in [motion.from, motion.to].iter().enumerate() {
                let along = |v: At| plane.normal[0] * v[0] + plane.normal[1] * v[1];
                let gap = plane.rooms[end] + shape.corners(place).map(along).fold(f64::INFINITY, f64::min);
                holds &= gap >= 0.0;
                shares[end] = shares[end].min(gap / (-along(moves[end])).max(1e-9));
            }
        });
        let [from, to] = [0, 1].map(|end| [ends[end][0] + shares[end] * moves[end][0], ends[end][1] + shares[end] * moves[end][1], from[2]]);
        let (ours, theirs) = (body.oracle(), other.1.oracle());
        let least = |from: At, to: At| moments(50).map(|time| parry_gap((&ours, between(from, to, time)), (&theirs, other.at(time)))).fold(9.0, f64::min);
        prop_assert!(if holds { least(from, to) > 0.02 - 1e-4 } else { least(ends[0], ends[1]) < 0.25 }, "{holds}");
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn so_is_a_sweep_across_a_map((body, from, step) in (body(), at(1.2), at(1.5)), map in map()) {
        let to = [from[0] + step[0], from[1] + step[1] / 3.0, from[2] + step[2] / 2.2];
        let world = |margin: f64| World::new(2, margin).with_map(map.clone());
        // The gaps at a place are checked against parry elsewhere.
        let gap = |along: f64| world(0.0).clearance(&body.shape(), &body.place(between(from, to, along)), 0.0, 3.0);
        let least = moments(300).map(gap).fold(f64::INFINITY, f64::min);
        let proves = |margin: f64| is_proved(&world(margin), &body, [from, to], [0.0, 1.0], 16);
        prop_assert!(!proves((least + 1e-4).max(0.0)));
        prop_assert!(least < 0.01 || proves(least - 0.01));
    }
}

#[test]
fn a_point_cannot_slip_along_the_seams_of_a_map() {
    let cell = |x: usize, y: usize| if x == y || x == 7 { Cell::Occupied } else { Cell::Free };
    let world = World::new(2, 0.0).with_map(Map::new([10, 10], 1.0, [0.0; 3], cell).unwrap());
    for [from, to] in [[[1.5, 2.5], [2.5, 1.5]], [[6.5, 3.0], [8.5, 3.0]]] {
        let [from, to] = [from, to].map(|[x, y]| Place::at([x, y, 0.0]));
        let verdict = world.prove(&Shape::ball(0.0), &Motion::new(from, to, [0.0; 2]), 0.0, 1e-6);
        assert!(matches!(verdict, Verdict::Hit { obstacle: World::MAP, .. }), "{verdict:?}");
    }
}
