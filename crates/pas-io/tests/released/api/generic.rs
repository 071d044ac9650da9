//! The generic functions, and the traits that users implement.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pas_dyn::{Pose, Scalar, Spec, robots, simd, trace};
use pas_io::chart::{Axis, Chart, Figure, Mark};
use pas_io::{Error, Input, StagedFile, write_file};
use pas_param::scene::{self, Piece};
use pas_param::{ActionSet, Basis, Scene};
use pas_plan::{ComposedSet, QueryError};
use pas_solve::{LeastNorm, Rows, Status};

use super::any;

struct Own;

impl Basis for Own {
    fn functions(&self, _steps: usize) -> usize {
        any()
    }

    fn evaluate(&self, _step: usize, _steps: usize, _emit: &mut dyn FnMut(usize, f64)) {}
}

impl Rows for Own {
    fn variables(&self) -> usize {
        any()
    }

    fn equalities(&self) -> usize {
        any()
    }

    fn violated(&mut self, _point: &[f64], _tolerance: f64) -> Option<usize> {
        any()
    }

    fn row(&mut self, _id: usize, _normal: &mut [f64]) -> f64 {
        any()
    }
}

fn arithmetic<S: Scalar>(a: S) -> (Pose<S>, Pose<S>) {
    let (sin, cos) = a.sin_cos();
    let b = (-a + sin - cos * a / a + 1.0 - 1.0) * 2.0 / 2.0;
    let c = b.sqrt().exp().atan().max(a).min(S::from(1.0)).abs().sin().cos().tan().tanh();
    (Pose::planar(a, b, c).advanced(1.0), Pose::spatial(a, b, c))
}

fn functions() {
    let _: Spec = any::<Spec>().with_distance([(0..2, 1.0)]);
    any::<&Scene>().near(any(), any(), 1.0, |_: &Piece| {});
    let _: Status = LeastNorm::new().solve(&mut Own);
    let _: Status = LeastNorm::new().solve_warm(any::<&mut dyn Rows>(), &[0]);
    let _: Result<ComposedSet, QueryError> = any::<&ComposedSet>().append(any::<ActionSet>());
    let _: Result<ComposedSet, QueryError> = any::<&ComposedSet>().append(any::<Arc<ActionSet>>());

    let marks =
        [Mark::line([[0.0; 2]]), Mark::dots(vec![]), Mark::polygon([]), Mark::text([0.0; 2], "a").label("b")];
    let chart = Chart::new("c", Axis::linear("x").ticks([(0.0, "zero")]), Axis::log("y")).with_all(marks);
    let _: [Figure; 2] = [Figure::new("d").rows(1, 100.0, [chart]), Figure::grid("e", 2, vec![])];

    let _: Input = Input::new("name", "text");
    let _: Result<Input, Error> = Input::open(any::<PathBuf>());
    let _: Result<Input, Error> = Input::from_reader("name", std::io::stdin());
    let _: Result<StagedFile, Error> = StagedFile::new(any::<&Path>(), "text");
    let _: Result<(), Error> = write_file("path", any::<Vec<u8>>());
}
