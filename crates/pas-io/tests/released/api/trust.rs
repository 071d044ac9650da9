use pas_dyn::{Model, Rollouts, Trajectory};
use pas_param::{ActionSet, Polytope};
use pas_trust::{
    Backend, Cut, CutRule, Sampler, Trust, TrustError, TrustOptions, TrustedSet, cut_at, zeta_of,
};

use super::any;

fn items() {
    implements!(Backend: Clone + Debug + Default + FromStr + Send + Sync);
    let _: Backend = Backend::cpu();
    let _: Result<Backend, TrustError> = Backend::cuda();
    let _: &'static str = Backend::name(any::<&Backend>());
    let _: Result<(), TrustError> =
        Backend::roll_out(any::<&Backend>(), any::<&Model>(), any::<&mut Rollouts>());
    let _: Result<Vec<f64>, TrustError> =
        Backend::zeta(any::<&Backend>(), any::<&ActionSet>(), any::<&[f64]>());
    let _: Result<Vec<f64>, TrustError> = Backend::bisect(
        any::<&Backend>(),
        any::<&ActionSet>(),
        any::<&[f64]>(),
        any::<f64>(),
        any::<usize>(),
    );

    implements!(TrustError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = TrustError::Shape { what: any::<&'static str>(), length: any::<usize>(), each: any::<usize>() };
    let _ = TrustError::OriginOutside { row: any::<usize>(), by: any::<f64>() };
    let _ = TrustError::OutOfRange {
        name: any::<&'static str>(),
        value: any::<f64>(),
        allowed: any::<&'static str>(),
    };
    let _ = matches!(
        any(),
        TrustError::Model(_)
            | TrustError::Set(_)
            | TrustError::NotExact
            | TrustError::UnknownBackend(_)
            | TrustError::CudaUnavailable(_)
            | TrustError::Cuda(_)
    );

    implements!(CutRule: Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync);
    let _ = matches!(any(), CutRule::Ray | CutRule::Tangent);

    implements!(TrustOptions: Clone + Debug + Default + Send + Sync);
    let _: f64 = any::<TrustOptions>().zeta_max;
    let _: CutRule = any::<TrustOptions>().rule;
    let _: usize = any::<TrustOptions>().samples;
    let _: usize = any::<TrustOptions>().bisections;
    let _: usize = any::<TrustOptions>().rounds;
    let _: f64 = any::<TrustOptions>().epsilon;
    let _: f64 = any::<TrustOptions>().delta;
    let _: usize = any::<TrustOptions>().round_limit;
    let _: u64 = any::<TrustOptions>().seed;
    let _: Backend = any::<TrustOptions>().backend;
    let _: TrustOptions = TrustOptions::paper();

    implements!(Cut: Clone + Debug + PartialEq + Send + Sync);
    let _: Vec<f64> = any::<Cut>().normal;
    let _: f64 = any::<Cut>().offset;

    let _: Result<Option<Cut>, TrustError> = cut_at(any::<&ActionSet>(), any::<&[f64]>(), any::<f64>());
    let _: Result<f64, TrustError> = zeta_of(any::<&Model>(), any::<&Trajectory>());

    implements!(Sampler: Clone + Debug + Send + Sync);
    let _: Result<Sampler, TrustError> = Sampler::new(any::<&Polytope>(), any::<u64>());
    let _: Vec<f64> = Sampler::draw(any::<&mut Sampler>(), any::<usize>());

    implements!(Trust: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _ = Trust::Guaranteed { epsilon: any::<f64>(), delta: any::<f64>() };
    let _ = matches!(any(), Trust::Exact | Trust::Cut);

    implements!(TrustedSet: Clone + Debug + Send + Sync);
    let _: Result<TrustedSet, TrustError> = TrustedSet::cut(any::<ActionSet>(), any::<&TrustOptions>());
    let _: Result<TrustedSet, TrustError> = TrustedSet::guarantee(any::<ActionSet>(), any::<&TrustOptions>());
    let _: Result<TrustedSet, TrustError> =
        TrustedSet::from_parts(any::<ActionSet>(), any::<Trust>(), any::<f64>());
    let _: &ActionSet = TrustedSet::set(any::<&TrustedSet>());
    let _: ActionSet = TrustedSet::into_set(any::<TrustedSet>());
    let _: Trust = TrustedSet::trust(any::<&TrustedSet>());
    let _: f64 = TrustedSet::zeta_max(any::<&TrustedSet>());
}
