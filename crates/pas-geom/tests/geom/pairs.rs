//! One body and one obstacle.

use std::sync::Arc;

use pas_geom::{Bounds, Contact, Course, Layer, Track, Traffic, World};

use super::*;

fn still(parts: Vec<Part>, dims: usize) -> World {
    World::new(dims, 0.0).with_layer(Layer::new(dims, parts, Vec::new()))
}

fn deepest(world: &World, shape: &Shape, motion: &Motion) -> Contact {
    let mut contacts = Vec::new();
    world.contacts(shape, motion, 50.0, |contact| contacts.push(contact));
    contacts.into_iter().min_by(|a, b| a.gap.total_cmp(&b.gap)).unwrap()
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn gaps_and_depths_are_parrys(
        (body, mut here) in (body(), at(1.0)),
        (solid, mut there) in (solid(), at(1.0)),
        (aligned, far) in (prop::bool::weighted(0.3), any::<bool>()),
    ) {
        if aligned {
            (here[2], there[2]) = (0.0, 0.0);
        }
        let expected = parry_gap((&body.oracle(), here), (&solid.oracle(), there)) - 0.05;
        let moved = |[x, y, heading]: At| if far { [x + 4.5e9, y - 3.5e8, heading] } else { [x, y, heading] };
        let (world, place) = (still(vec![solid.part(moved(there), 0.05)], 2), body.place(moved(here)));
        let gap = deepest(&world, &body.shape(), &Motion::at(place, 0.0)).gap;
        // Parry iterates on round shapes.
        let tolerance = if matches!(body, Form::Capsule(..)) { 1e-3 } else if far { 1e-5 } else { 1e-6 };
        prop_assert!((gap - expected).abs() < tolerance, "{gap} against {expected}");
        prop_assert!((world.clearance(&body.shape(), &place, 0.0, 0.3) - gap.min(0.3)).abs() < 1e-9);
        prop_assert!(world.is_clear(&body.shape(), &Motion::at(place, 0.0), gap - 1e-5));
        prop_assert!(!world.is_clear(&body.shape(), &Motion::at(place, 0.0), gap + 1e-5));
    }

    #[test]
    fn slopes_are_finite_differences(
        (body, here) in (body(), at(1.5)),
        (other, there, step) in (solid(), at(1.0), at(0.1)),
        (is_robot, direction) in (any::<bool>(), at(1.0)),
    ) {
        let world = if is_robot {
            let mut traffic = Traffic::new(&[-2.0; 2], &[2.0; 2], 0.1);
            let places = [there, [there[0] + step[0], there[1] + step[1], there[2] + step[2] / 300.0]].map(|at| other.place(at));
            traffic.insert(3, Arc::new(Track::new(other.shape(), places.into(), Vec::new())));
            World::new(2, 0.0).with_traffic(traffic)
        } else {
            let mover = (vec![other.part(there, 0.0)], Course::Velocity([step[0], step[1], 0.0]));
            World::new(2, 0.0).with_layer(Layer::new(2, Vec::new(), vec![mover]))
        };
        let contact = |by: f64| {
            let place = body.place([0, 1, 2].map(|i| here[i] + by * direction[i]));
            deepest(&world, &body.shape(), &Motion::at(place, 0.05 + by))
        };
        let (Contact { normal, torque, stretch, rate, obstacle, .. }, axis) = (contact(0.0), body.place(here).axis);
        let by_heading = torque + stretch * (axis[0] * normal[1] - axis[1] * normal[0]);
        let slope = normal[0] * direction[0] + normal[1] * direction[1] + by_heading * direction[2] + rate;
        let difference = (contact(1e-7).gap - contact(-1e-7).gap) / 2e-7;
        prop_assert!((slope - difference).abs() < 1e-4, "{slope} against {difference}");
        prop_assert_eq!(obstacle, if is_robot { World::FIRST_ROBOT + 3 } else { 0 });
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_short_motions_contact_is_near_its_least_gap(
        (body, from, step) in (body(), at(1.2), at(0.2)),
        (solid, there) in (solid(), at(0.5)),
    ) {
        let to = [from[0] + step[0], from[1] + step[1], from[2] + step[2] / 20.0];
        let (ours, theirs) = (body.oracle(), solid.oracle());
        let gaps = (0..=100).map(|i| parry_gap((&ours, between(from, to, f64::from(i) / 100.0)), (&theirs, there)));
        let least = gaps.fold(f64::INFINITY, f64::min);
        let gap = deepest(&still(vec![solid.part(there, 0.0)], 2), &body.shape(), &body.motion(from, to, [0.0; 2])).gap;
        prop_assert!(if least > 0.0 { (gap - least).abs() < 5e-3 } else { gap < 5e-3 }, "{gap} against {least}");
    }

    #[test]
    fn a_capsule_in_space_matches_sampling(
        (center, axis) in (at(1.5), at(0.8)),
        (half, angle, other_axis) in ([0.0..0.6_f64, 0.0..0.6, 0.0..0.6], -3.0..3.0_f64, at(0.8)),
    ) {
        let [center, axis, other_axis] = [center, axis, other_axis].map(|[x, y, z]| [x, y, z / 4.0]);
        let samples = |center: At, axis: At| (-200..=200).map(move |i| [0, 1, 2].map(|k| center[k] + axis[k] * f64::from(i) / 200.0));
        let norm = |v: At| v.iter().map(|x| x * x).sum::<f64>().sqrt();
        let to_box = |[x, y, z]: At| {
            let local = [x * angle.cos() + y * angle.sin(), y * angle.cos() - x * angle.sin(), z];
            norm([0, 1, 2].map(|k| (local[k].abs() - half[k]).max(0.0)))
        };
        let to_rod = |p: At| samples([0.0; 3], other_axis).step_by(2).map(|q| norm([0, 1, 2].map(|k| p[k] - q[k]))).fold(9.0, f64::min);
        let mut traffic = Traffic::new(&[-2.0; 3], &[2.0; 3], 0.1);
        traffic.insert(0, Arc::new(Track::new(Shape::capsule(0.0), vec![Place { center: [0.0; 3], axis: other_axis }], Vec::new())));
        let worlds = [still(vec![Part::cuboid([0.0; 3], half, angle, 3, 0.0, 0)], 3), World::new(3, 0.0).with_traffic(traffic)];
        for (world, distance) in worlds.iter().zip([&to_box as &dyn Fn(At) -> f64, &to_rod]) {
            let sampled = samples(center, axis).step_by(2).map(distance).fold(9.0, f64::min) - 0.1;
            let gap = world.clearance(&Shape::capsule(0.1), &Place { center, axis }, 5.0, 9.0);
            prop_assert!(gap <= sampled + 1e-9 && gap.max(-0.1) > sampled - 0.015, "{gap} against {sampled}");
        }
    }
}

proptest! {
    #![proptest_config(config(8))]

    #[test]
    fn the_index_finds_exactly_the_overlapping_parts(
        centres in prop::collection::vec(at(30.0), 1..6000),
        probes in prop::collection::vec(at(35.0), 30),
    ) {
        let parts: Vec<_> = centres.iter().enumerate().map(|(i, &at)| Part::ball(at, if i % 500 == 7 { 25.0 } else { 0.3 }, i)).collect();
        let world = still(parts.clone(), 3);
        for region in probes.into_iter().map(|at| Bounds::around(at, [2.0; 3])) {
            let mut found = Vec::new();
            world.parts_near(region, |part| found.push(part.obstacle()));
            found.sort_unstable();
            prop_assert_eq!(found, (0..parts.len()).filter(|&i| parts[i].bounds().overlaps(&region)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_fleet_is_found_at_every_time_and_not_once_removed(
        plans in prop::collection::vec((at(9.0), at(9.0), 1..90_usize), 150),
        probes in prop::collection::vec((at(9.0), 0.0..12.0_f64), 100),
    ) {
        let place = |&(from, to, steps): &(At, At, usize), step: f64| between(from, to, (step / steps as f64).min(1.0));
        let mut traffic = Traffic::new(&[-9.0; 2], &[9.0; 2], 0.1);
        for (robot, plan) in plans.iter().enumerate() {
            let places = (0..=plan.2).map(|step| Form::Ball(0.3).place(place(plan, step as f64)));
            traffic.insert(robot, Arc::new(Track::new(Shape::ball(0.3), places.collect(), Vec::new())));
        }
        (0..150).step_by(7).for_each(|robot| traffic.remove(robot));
        let world = World::new(2, 0.1).with_traffic(traffic).later(0.5);
        for ([x, y, _], time) in probes {
            let kept = plans.iter().enumerate().filter(|(robot, _)| robot % 7 != 0);
            let gaps = kept.map(|(_, plan)| place(plan, (time + 0.5) / 0.1)).map(|at| (at[0] - x).hypot(at[1] - y) - 0.4);
            prop_assert!((world.distance([x, y, 0.0], time, 1.0) - gaps.fold(1.0, f64::min)).abs() < 1e-9);
        }
    }
}
