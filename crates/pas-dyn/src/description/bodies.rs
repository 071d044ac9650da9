//! A description's shapes, as bodies and their poses.

use super::Shape;
use super::scope::Scope;
use super::tokens::{complaint, quoted};
use crate::trace::{Program, Traced};
use crate::{Body, Kind, ModelError, Pose, Spec};

/// Adds a shape's bodies to `spec`, and gives the program for their pose unless they are centred.
pub(super) fn add_shape(
    spec: &mut Spec,
    scope: &Scope,
    key: &str,
    shape: &Shape,
) -> Result<Option<Program>, ModelError> {
    let mut reader = Reader { spec, scope, key };
    let (bodies, pose) = match shape {
        Shape::Sphere { radius, at } => {
            let [x, y, z] = reader.centre(at)?;
            (vec![Body::Ball { radius: reader.size("radius", radius)? }], Pose::spatial(x, y, z))
        }
        Shape::Capsule { radius, from, to } => {
            let pose = Pose::between(reader.point("from", from)?, reader.point("to", to)?);
            (vec![Body::Capsule { radius: reader.size("radius", radius)? }], pose)
        }
        Shape::Box { size: [length, width], at, angle } => {
            let (length, width) = (reader.size("size[0]", length)?, reader.size("size[1]", width)?);
            (vec![Body::Rectangle { length, width }], reader.planar(at, angle)?)
        }
        Shape::Polygon { points, at, angle } => {
            let number =
                |i: usize, axis: usize| scope.number(&format!("{key}.points[{i}][{axis}]"), &points[i][axis]);
            let outline = (0..points.len()).map(|i| Ok([number(i, 0)?, number(i, 1)?]));
            let outline = outline.collect::<Result<Vec<_>, ModelError>>()?;
            (Body::covering(&format!("{key}.points"), &outline)?, reader.planar(at, angle)?)
        }
    };
    let first_angle = reader.spec.states.iter().position(|c| c.kind == Kind::Angle);
    let centred = pose.position == reader.positions()
        && match shape {
            Shape::Sphere { .. } => true,
            Shape::Capsule { .. } => false,
            _ => pose.heading == first_angle.map_or(0.0.into(), Traced::state),
        };
    let program = Traced::program_so_far(&pose.parts());
    if program.uses_action().contains(&true) {
        return Err(complaint(key, "placed by an action", "place it by states and parameters alone"));
    }
    spec.bodies.extend(bodies);
    Ok((!centred).then_some(program))
}

struct Reader<'a> {
    spec: &'a mut Spec,
    scope: &'a Scope<'a>,
    key: &'a str,
}

impl Reader<'_> {
    fn key(&self, part: &str) -> String {
        format!("{}.{part}", self.key)
    }

    fn size(&self, part: &str, text: &str) -> Result<f64, ModelError> {
        let size = self.scope.number(&self.key(part), text)?;
        if size < 0.0 {
            Err(complaint(&self.key(part), &quoted(text), "use a size that is not negative"))
        } else {
            Ok(size)
        }
    }

    /// Notes that `part` lies in a workspace of `dims` dimensions, as all the others must.
    fn lies_in(&mut self, part: &str, dims: usize) -> Result<(), ModelError> {
        let (positions, known) = (self.spec.positions(), *self.spec.workspace.get_or_insert(dims));
        let fix = match () {
            () if !(2..=3).contains(&dims) => "give 2 coordinates in the plane, or 3 in space".into(),
            () if dims < positions => format!(
                "the robot has {positions} positions, so use spheres and capsules with as many coordinates"
            ),
            () if dims != known => format!("the robot's bodies are in {known} elsewhere, so keep to that"),
            () => return Ok(()),
        };
        Err(complaint(&self.key(part), &format!("in {dims} dimensions"), fix))
    }

    fn point(&mut self, part: &str, coordinates: &[String]) -> Result<[Traced; 3], ModelError> {
        self.lies_in(part, coordinates.len())?;
        let mut point = [Traced::from(0.0); 3];
        for (axis, text) in coordinates.iter().enumerate() {
            point[axis] = self.scope.value(&self.key(&format!("{part}[{axis}]")), text)?;
        }
        Ok(point)
    }

    fn positions(&self) -> [Traced; 3] {
        [0, 1, 2].map(|axis| if axis < self.spec.positions() { Traced::state(axis) } else { 0.0.into() })
    }

    fn centre(&mut self, at: &Option<Vec<String>>) -> Result<[Traced; 3], ModelError> {
        match at {
            Some(coordinates) => self.point("at", coordinates),
            None if self.spec.positions() > 0 => Ok(self.positions()),
            None => {
                Err(complaint(&self.key("at"), "missing", "give it, since no state has `kind: position`"))
            }
        }
    }

    fn planar(
        &mut self,
        at: &Option<Vec<String>>,
        angle: &Option<String>,
    ) -> Result<Pose<Traced>, ModelError> {
        self.lies_in("type", 2)?;
        let [x, y, _] = self.centre(at)?;
        let heading =
            angle.as_ref().map_or(Ok(0.0.into()), |text| self.scope.value(&self.key("angle"), text))?;
        Ok(Pose::planar(x, y, heading))
    }
}
