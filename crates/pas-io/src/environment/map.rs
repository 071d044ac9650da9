//! ROS `map_server` maps: a YAML file that names an image, read by the rule of Nav2's `map_io.cpp`.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use pas_param::scene::{Cell, Map};

use super::cells;
use crate::error::{Error, Flaw};
use crate::text::{one_line, quoted, shortened};
use crate::yaml::{Node, Tree};
use crate::{Input, limits};

/// Reads a ROS `map_server` map from its YAML file. The image, a PGM or a PNG, is found from that file's folder.
///
/// # Errors
/// [`Error::Content`] if a key is missing or wrong, or the image is missing, cut off, or past a limit.
pub fn read_map(input: &Input) -> Result<Map, Error> {
    input.parse(|text| from_image(&Node::root(&Tree::parse(text)?), input.folder()))
}

/// The value of `map`: the name of a map's file, or a mapping with the cells themselves.
pub(super) fn read(node: &Node, folder: &Path) -> Result<Map, Flaw> {
    if node.entries().is_ok() {
        return cells::read(node);
    }
    let name = node.text()?;
    let path = folder.join(name);
    if matches!(ImageFormat::from_path(&path), Ok(ImageFormat::Png | ImageFormat::Pnm)) {
        return Err(node.flaw(format_args!("is the image {}; name the map's YAML file", quoted(name))));
    }
    if path.exists() && !path.is_file() {
        return Err(
            node.flaw(format_args!("is {}, which is not a file; name the map's YAML file", quoted(name)))
        );
    }
    let map = Input::open(path).and_then(|input| read_map(&input));
    map.map_err(|error| node.flaw(format_args!("is unusable: {}", shortened(&error.to_string(), 1000))))
}

/// A map's `resolution` and `origin`.
pub(super) fn placement(node: &Node) -> Result<(f64, [f64; 3]), Flaw> {
    let (resolution, origin) = (node.require("resolution")?, node.require("origin")?);
    let (side, at) = (resolution.number()?, origin.numbers(3, "x, y and yaw of the lower left corner")?);
    let at = [at[0], at[1], at[2]];
    Map::check([1, 1], side, [0.0; 3]).map_err(|error| resolution.locate(error))?;
    Map::check([1, 1], 1.0, at).map_err(|error| origin.locate(error))?;
    Ok((side, at))
}

/// The occupancies up to which a cell is free, and from which it is occupied.
#[derive(Clone, Copy)]
pub(super) struct Thresholds([f64; 2]);

impl Thresholds {
    pub fn read(node: &Node, defaults: Option<[f64; 2]>) -> Result<Self, Flaw> {
        let threshold = |key, which: usize| {
            if let (None, Some(defaults)) = (node.get(key)?, defaults) {
                return Ok(defaults[which]);
            }
            let given = node.require(key)?;
            let value = given.number()?;
            if (0.0..=1.0).contains(&value) {
                Ok(value)
            } else {
                Err(given.flaw(format_args!("is {value}; use a share from 0 to 1")))
            }
        };
        let (free, occupied) = (threshold("free_thresh", 0)?, threshold("occupied_thresh", 1)?);
        if free > occupied {
            let complaint = format_args!("free_thresh is {free}; keep it under occupied_thresh, {occupied}");
            return Err(node.flaw_in_key("free_thresh", complaint));
        }
        Ok(Self([free, occupied]))
    }

    pub fn cell(self, occupancy: f64) -> Cell {
        match occupancy {
            _ if occupancy >= self.0[1] => Cell::Occupied,
            _ if occupancy <= self.0[0] => Cell::Free,
            _ => Cell::Unknown,
        }
    }

    /// Anything but 0 to 100 is unknown.
    pub fn of_percentage(self, percentage: f64) -> Cell {
        if (0.0..=100.0).contains(&percentage) { self.cell(percentage / 100.0) } else { Cell::Unknown }
    }
}

/// How a pixel becomes a cell.
struct Rule {
    thresholds: Thresholds,
    negate: bool,
    is_raw: bool,
}

impl Rule {
    /// The map of `samples`, which have `channels` to a pixel and run from the top row down.
    fn apply<T: Copy + Into<usize>>(
        &self,
        (samples, channels, full): (&[T], usize, T),
        [width, height]: [usize; 2],
        (resolution, origin): (f64, [f64; 3]),
    ) -> Result<Map, pas_param::scene::MapError> {
        let (colours, full) = (if channels < 3 { 1 } else { 3 }, full.into());
        let of_sum = |sum: usize| match sum as f64 / colours as f64 / full as f64 {
            shade if self.is_raw => self.thresholds.of_percentage((shade * 255.0).round()),
            shade => self.thresholds.cell(if self.negate { shade } else { 1.0 - shade }),
        };
        let cells: Vec<_> = (0..=colours * full).map(of_sum).collect();
        if channels == 1 {
            let cell = |column: usize, row: usize| cells[samples[(height - 1 - row) * width + column].into()];
            return Map::new([width, height], resolution, origin, cell);
        }
        Map::new([width, height], resolution, origin, |column, row| {
            let pixel = &samples[((height - 1 - row) * width + column) * channels..][..channels];
            let is_see_through = !self.is_raw && pixel.get(colours).is_some_and(|&alpha| alpha.into() < full);
            if is_see_through {
                Cell::Unknown
            } else {
                cells[pixel[..colours].iter().map(|&sample| sample.into()).sum::<usize>()]
            }
        })
    }
}

/// ROS tools add keys of their own to these files, so any others are ignored.
fn from_image(root: &Node, folder: &Path) -> Result<Map, Flaw> {
    const SWITCH: &[&str] = &["0", "1", "false", "true", "no", "yes", "off", "on"];
    let (name, placement) = (root.require("image")?, placement(root)?);
    let choice = |key, what, names| root.get(key)?.map_or(Ok(0), |node| node.one_of(what, names));
    let rule = Rule {
        thresholds: Thresholds::read(root, None)?,
        negate: choice("negate", "switch", SWITCH)? % 2 == 1,
        is_raw: choice("mode", "mode", &["trinary", "scale", "raw"])? == 2,
    };
    let path = folder.join(name.text()?);
    let refuse = |why: String| {
        name.flaw(format_args!("{} {}", shortened(&path.display().to_string(), 300), one_line(&why)))
    };
    let image = decode(&path, folder).map_err(refuse)?;
    let (size, channels) =
        ([image.width(), image.height()].map(|side| side as usize), image.color().channel_count().into());
    match (image.as_flat_samples_u8(), image.as_flat_samples_u16()) {
        (Some(narrow), _) => rule.apply((narrow.samples, channels, u8::MAX), size, placement),
        (_, Some(wide)) => rule.apply((wide.samples, channels, u16::MAX), size, placement),
        _ => return Err(refuse("has floating-point samples; save it with 8 bits".into())),
    }
    .map_err(|error| name.locate(error))
}

/// The complaint reads on from the image's name. Nothing large is allocated before the header has been checked.
fn decode(path: &Path, folder: &Path) -> Result<DynamicImage, String> {
    let unreadable = |error: std::io::Error| match path
        .file_name()
        .filter(|name| folder.join(name) != path && folder.join(name).is_file())
    {
        Some(name) => format!(
            "cannot be read: {error}; for the one beside this file, write `image: {}`",
            name.display()
        ),
        None => format!("cannot be read: {error}"),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("is not a file; name a PGM or a PNG".into());
    }
    let file = BufReader::new(File::open(path).map_err(unreadable)?);
    let mut reader = ImageReader::new(file).with_guessed_format().map_err(unreadable)?;
    // The most pixels that a byte of the file can stand for: deflate packs at most 1032 bytes into one.
    let densest = match reader.format() {
        Some(ImageFormat::Png) => 8 * 1032,
        Some(ImageFormat::Pnm) => 8,
        _ => return Err("is neither a PGM nor a PNG; save it as one".into()),
    };
    let mut allowed = Limits::no_limits();
    allowed.max_alloc = Some(limits::IMAGE_BYTES);
    reader.limits(allowed);
    let broken = |error: image::ImageError| {
        format!("is cut off or damaged ({}); save it again", shortened(&error.to_string(), 200))
    };
    let decoder = reader.into_decoder().map_err(broken)?;
    let (width, height) = decoder.dimensions();
    Map::check([width as usize, height as usize], 1.0, [0.0; 3])
        .map_err(|error| format!("does not fit: {error}"))?;
    if u64::from(width) * u64::from(height) > metadata.len().saturating_mul(densest) {
        return Err(format!(
            "is cut off: {} bytes cannot hold its {width} x {height} pixels; save it again",
            metadata.len()
        ));
    }
    if decoder.total_bytes() > limits::IMAGE_BYTES {
        return Err(format!(
            "would decode to over the limit of {} MiB; save it in 8-bit grey",
            limits::IMAGE_BYTES >> 20
        ));
    }
    DynamicImage::from_decoder(decoder).map_err(broken)
}
