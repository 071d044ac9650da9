//! Maps, polygons and moving obstacles in files and pictures.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, RgbaImage};
use pas_io::plot::Plot;
use pas_io::{Error, Input, problem_json, read_map};
use pas_plan::{Cell, Map, Trajectory};

use crate::chart::texts;
use crate::read;

const KEYS: &str = "resolution: 0.5\norigin: [1, 2, 0]\nfree_thresh: 0.196\noccupied_thresh: 0.65\n";

fn load(keys: &str, image: &[u8]) -> Result<Map, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("floor.pgm"), image).unwrap();
    read_map(&Input::new("floor.yaml", format!("image: floor.pgm\n{keys}")).with_folder(folder.path()))
}

/// The rows from the top down.
fn drawn(map: &Map) -> String {
    let symbol = |column, row| match map.cell(column, row).unwrap() {
        Cell::Free => '.',
        Cell::Occupied => '#',
        _ => '?',
    };
    let rows = (0..map.size()[1])
        .rev()
        .map(|row| (0..map.size()[0]).map(|column| symbol(column, row)).collect::<String>());
    rows.collect::<Vec<_>>().join(" ")
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// Each pair of greys lies on both sides of a threshold.
const GREYS: [u8; 6] = [0, 89, 90, 205, 206, 254];

#[test]
fn every_way_to_save_a_picture_gives_the_same_map() {
    let grey = DynamicImage::from(GrayImage::from_raw(3, 2, GREYS.into()).unwrap());
    let wide: Vec<u8> = GREYS.iter().flat_map(|&grey| [grey; 2]).collect();
    for image in [
        [b"P5\n# CREATOR: map_saver.cpp 0.050 m/pix\n3 2\n255\n", &GREYS[..]].concat(),
        b"P2\r\n# Created by GIMP\r\n3 2\r\n255\r\n0 89 90\r\n205 206 254\r\n".into(),
        b"P2 3 2 15 0 5 6 11 13 15".into(),
        [b"P5 3 2 65535\n", &wide[..]].concat(),
        png(grey.clone()),
        png(grey.to_rgb8()),
        png(grey.to_luma_alpha8()),
        png(grey.to_rgba16()),
    ] {
        let map = load(KEYS, &image).unwrap();
        assert_eq!((drawn(&map).as_str(), map.extent()), ("##? ?..", [[1.0, 2.0], [2.5, 3.0]]));
    }
}

#[test]
fn negate_raw_colour_and_transparency_follow_nav2() {
    let pgm = [b"P5 3 2 255\n", &GREYS[..]].concat();
    for (key, expected) in [
        ("negate: 1", ".?? ###"),
        ("negate: true", ".?? ###"),
        ("mode: raw", ".## ???"),
        ("mode: scale\nsaved_by: slam", "##? ?.."),
    ] {
        assert_eq!(drawn(&load(&format!("{KEYS}{key}"), &pgm).unwrap()), expected, "{key}");
    }
    let pixels = [[255, 255, 255, 254], [255, 0, 0, 255], [255, 255, 120, 255]];
    assert_eq!(drawn(&load(KEYS, &png(RgbaImage::from_raw(3, 1, pixels.concat()).unwrap())).unwrap()), "?#.");
}

#[test]
fn bad_images_and_keys_are_refused_by_name() {
    let whole = png(GrayImage::from_fn(90, 90, |x, y| [(x * y) as u8].into()));
    for (image, words) in [
        (&b"P5 3 2 255\n12"[..], "cut off"),
        (b"P5 9000 9000 255\n12", "cut off"),
        (b"P5 60000 60000 255\n12", "60000 x 60000"),
        (b"P5 0 0 255\n", "floor.pgm"),
        (&whole[..whole.len() / 2], "cut off"),
        (b"", "neither a PGM nor a PNG"),
        (b"\xff\xd8\xff\xe0 a JPEG", "neither a PGM nor a PNG"),
    ] {
        let said = load(KEYS, image).unwrap_err().to_string();
        assert!(said.contains("floor.pgm") && said.contains("line 1") && said.contains(words), "{said}");
    }
    for (from, to, words) in [
        ("0.5", "0", "resolution is 0"),
        ("0.196", "0.7", "free_thresh"),
        ("0.65", "65", "occupied_thresh"),
        (", 0]", "]", "yaw"),
    ] {
        let said = load(&KEYS.replace(from, to), &whole).unwrap_err().to_string();
        assert!(said.contains(words), "{said}");
    }
}

const WORLD: &str = "\
environment:
  map: {resolution: 1, origin: [-1, 0, 0.1], rows: ['2#5.?', '8.', '8.', '.#6.']}
  unknown: free
  preferred_margin: 0.3
  obstacles:
    - {type: box, center: [5, 1], size: [1, 0.2], angle: 0.4}
    - {type: polygon, points: [[0, 0], [1, 0], [0.2, 0.2], [0, 1]], center: [3, 3], velocity: [1, 0]}
    - {type: sphere, size: [0.3], path: [[0, 4, 5], [2.5, 6, 5]]}
robots:
  - {type: differential_drive, start: [1, 2, 0, 0, 0], goal: [2, 2, 0, 0, 0]}
";

#[test]
fn a_saved_problem_carries_its_whole_world() {
    let problem = read(WORLD).unwrap();
    let again = read(problem_json(&problem)).unwrap();
    let [first, second] = [&problem, &again]
        .map(|problem| problem.scene())
        .map(|scene| (scene.map(), scene.obstacles(), scene.min(), scene.preferred_margin()));
    assert_eq!(first, second);
    assert_eq!(drawn(first.0.unwrap()), "##.....? ........ ........ .#......");
    let numbers = "data: [[0, 100, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0, 25], [0, 0, 0, 0, 0, 0, 0, 0], [65, 99, 0, 0, 0, 0, 0, -1]]";
    assert_eq!(
        read(WORLD.replace("rows: ['2#5.?', '8.', '8.', '.#6.']", numbers)).unwrap().scene().map(),
        first.0
    );
}

#[test]
fn bad_worlds_are_refused_with_their_line() {
    for (from, to, words) in [
        ("'.#6.'", "'.#5.'", "line 2: environment.map.rows[3] has 7 cells"),
        ("['2#5.?', '8.', '8.', '.#6.']", "['99999999999999.']", "at most"),
        ("unknown: free", "unknown: fre", "line 3"),
        ("0.3\n", "-1\n", "line 4"),
        ("[0.2, 0.2], [0, 1]", "[0, 1], [1, 1]", "crosses itself"),
        ("[1, 0], [0.2, 0.2], [0, 1]", "[1, 1], [2, 2]", "no area"),
        ("[2.5, 6, 5]", "[0, 6, 5]", "times must rise"),
        ("velocity: [1, 0]", "velocity: [1, 0], path: [[0, 0, 0]]", "keep one"),
        ("start: [1, 2,", "start: [0.4, 0.7,", "occupied"),
        ("start: [1, 2,", "start: [-1.2, 0.1,", "beyond the map"),
        ("start: [1, 2,", "start: [3.1, 3.1,", "obstacle 1"),
    ] {
        let said = read(WORLD.replace(from, to)).unwrap_err().to_string();
        assert!(said.contains(words) && said.contains(", line "), "{said}");
    }
    assert!(read(WORLD.replace("goal: [2, 2,", "goal: [3.1, 3.1,")).is_ok(), "the polygon leaves the goal");
}

#[test]
fn a_picture_shows_the_map_what_moves_and_each_change_of_gear() {
    let problem = read(WORLD).unwrap();
    let actions = [[1.0, 0.0].repeat(10), [-1.0, 0.0].repeat(20)].concat();
    let motion = Trajectory::replay(problem.model(), problem.start(), actions).unwrap();
    let plot = Plot::new(&problem, &motion).unwrap();
    let shown = texts(&plot.to_svg());
    for label in ["occupied", "unknown, allowed", "moving obstacle at the start", "reversing", "gear change"]
    {
        assert!(shown.iter().any(|text| text == label), "{label}");
    }
    assert_eq!(plot.animated().to_svg().matches("<animate").count(), 3);
}
