//! Maps, rasters and floods.

use pas_geom::{Bounds, Layer, Raster, World};

use super::*;

fn point(x: f64, y: f64) -> Bounds {
    Bounds::around([x, y, 0.0], [0.0; 3])
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn gaps_on_a_map_are_those_of_its_cells(map in map(), body in body(), places in prop::collection::vec(at(2.5), 6)) {
        let (world, cells, shape) = (World::new(2, 0.03).with_map(map.clone()), map_oracle(&map), body.shape());
        for here in places {
            let least = |ours: SharedShape| cells.iter().map(|(cell, there)| parry_gap((&ours, here), (cell, *there))).fold(9.0, f64::min) - 0.03;
            let (expected, place, mut contacts) = (least(body.oracle()), body.place(here), Vec::new());
            world.contacts(&shape, &Motion::at(place, 0.0), 0.4, |contact| contacts.push(contact.gap));
            prop_assert!(contacts.len() <= 8);
            let nearest = world.nearest(&shape, &place, 0.0).unwrap().gap;
            for gap in [contacts.into_iter().fold(0.4, f64::min), world.clearance(&shape, &place, 0.0, 0.4), nearest.min(0.4)] {
                prop_assert!(if expected > -0.02 && gap > -0.03 { (gap - expected.min(0.4)).abs() < 1e-3 } else { gap < 0.0 && expected < 0.0 }, "{gap} against {expected}");
            }
            let distance = (least(SharedShape::ball(0.01)) + 0.01).max(-0.03);
            prop_assert!((world.distance([here[0], here[1], 0.0], 0.0, 9.0) - distance).abs() < 1e-6);
        }
    }

    #[test]
    fn a_point_in_a_wall_is_led_to_the_nearest_free_cell(free in prop::collection::vec([0..200_usize, 0..40], 1..6), [x, y] in [0.0..200.0_f64, 0.0..40.0]) {
        let map = Map::new([200, 40], 1.0, [0.0; 3], |x, y| if free.contains(&[x, y]) { Cell::Free } else { Cell::Unknown }).unwrap();
        let way = |cell: &[usize; 2]| [(x, cell[0] as f64), (y, cell[1] as f64)].map(|(at, low)| at.clamp(low, low + 1.0) - at);
        let [dx, dy] = free.iter().map(way).min_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1]))).unwrap();
        let contact = World::new(2, 0.0).with_map(map).nearest(&Shape::ball(0.0), &Place::at([x, y, 0.0]), 0.0).unwrap();
        prop_assert!(dx.hypot(dy) == 0.0 || (contact.gap * contact.normal[0] + dx).hypot(contact.gap * contact.normal[1] + dy) < 1e-9);
    }

    #[test]
    fn a_raster_has_the_cells_within_reach(
        map in map(),
        solids in prop::collection::vec((solid(), at(2.0), any::<bool>()), 0..5),
        (cell, reach) in (0.04..0.15_f64, 0.08..0.4_f64),
    ) {
        let parts = solids.iter().map(|(solid, [x, y, angle], turns)| solid.part([*x, *y, if *turns { *angle } else { 0.0 }], 0.02));
        let world = World::new(2, 0.02).with_map(map).with_layer(Layer::new(2, parts.collect(), Vec::new()));
        let raster = Raster { corner: [-4.01, -2.3, 0.0], cell, size: [70, 35, 1] };
        let [bitmap] = world.draw(&raster, [reach]).unwrap();
        for (column, row) in (0..70 * 35).map(|i| (i % 70, i / 70)) {
            let gap = world.distance([-4.01 + column as f64 * cell, -2.3 + row as f64 * cell, 0.0], 0.0, 1.0);
            prop_assert!(bitmap.get(column, row) == (gap < reach) || (gap - reach).abs() < 1e-5, "{column} {row} {gap}");
        }
    }

    /// A wall across the world has one door, at any slant, and the ball is a little thinner or much thicker.
    #[test]
    fn a_flood_proves_a_door_too_narrow_and_never_one_that_fits(
        (angle, door, thickness, offset) in (-0.7..0.7_f64, 0.1..1.0_f64, 0.0..0.4_f64, -1.0..1.0_f64),
        (dims, cells) in (2..=3_usize, prop::sample::select(vec![1 << 10, 1 << 14, 1 << 18])),
    ) {
        let half = |side: f64| {
            let along = offset + side * (10.0 + door / 2.0);
            Part::cuboid([-along * angle.sin(), along * angle.cos(), 0.0], [thickness, 10.0, 9.0 * (dims - 2) as f64], angle, dims, 0.0, 0)
        };
        let world = World::new(dims, 0.0).with_layer(Layer::new(dims, vec![half(1.0), half(-1.0)], Vec::new()));
        let workspace = Bounds::around([0.0; 3], [5.0, 3.0, 0.1 * (dims - 2) as f64]);
        let separates = |radius: f64, cells| world.separates(radius, workspace, [point(-4.8, 0.0), point(4.8, 0.0)], cells);
        prop_assert!(!separates(door / 2.0 - 1e-9, cells));
        prop_assert!(separates(door / 2.0 + 0.1, 1 << 18));
    }
}

#[test]
fn a_flood_on_a_maps_own_grid_stops_a_point_at_a_wall_of_one_cell() {
    let separates = |gap: usize| {
        let cell = |x: usize, y: usize| if x + y == 100 && y != gap { Cell::Occupied } else { Cell::Free };
        let world = World::new(2, 0.0).with_map(Map::new([130, 90], 0.1, [1.03, -2.01, 0.0], cell).unwrap());
        world.separates(0.0, world.bounds().unwrap(), [point(2.0, 0.0), point(13.0, 5.0)], 1 << 16)
    };
    assert!(separates(usize::MAX) && !separates(40));
}

#[test]
fn a_small_pen_in_a_huge_world_is_found_from_either_end() {
    let wall =
        |(x, y): (f64, f64)| Part::cuboid([x, y, 0.0], [0.05 + y.abs(), 0.05 + x.abs(), 0.0], 0.0, 2, 0.0, 0);
    let walls = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)].map(wall);
    for (count, ends) in [(4, [0.0, 900.0]), (4, [900.0, 0.0]), (3, [0.0, 900.0])] {
        let world = World::new(2, 0.0).with_layer(Layer::new(2, walls[..count].into(), Vec::new()));
        let workspace = Bounds::around([0.0; 3], [1e4, 1e4, 0.0]);
        assert_eq!(world.separates(0.2, workspace, ends.map(|x| point(x, 0.0)), 1 << 12), count == 4);
    }
}
