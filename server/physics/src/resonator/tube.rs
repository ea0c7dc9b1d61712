//! The air in a tube, ζ̈ = c²ζ″ − 2σζ̇ + f/ρA, on a grid of spacing h.
//!
//! The end at 0 is free, and the far end radiates: ζ′ = −α₁ζ̇ − α₂ζ. Both end cells have half the mass.
//! With time step k it is stable while ck ≤ h, and the grid is sized for the highest live speed.

#[derive(Debug, Clone, Copy)]
pub struct TubeBuild {
    /// Metres.
    pub length: f64,
    /// The finest spacing wanted, in metres. Stability may ask for a coarser one.
    pub spacing: f64,
    /// ρA, in kg/m.
    pub density: f64,
    /// m/s.
    pub highest_speed: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TubeValues {
    /// c, in m/s.
    pub speed: f64,
    /// σ, in 1/s.
    pub loss: f64,
    /// α₁, in s/m.
    pub radiation: f64,
    /// α₂, in 1/m.
    pub end_stiffness: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Tube {
    pub build: TubeBuild,
    period: f64,
    /// The grid has one more point than this.
    pub intervals: usize,
}

/// The equation's terms, with time in samples and space in cells.
#[derive(Debug, Clone, Copy, Default)]
pub struct TubeTerms {
    pub tension: f64,
    pub loss: f64,
    pub radiation: f64,
    pub end_stiffness: f64,
    /// k² over a whole cell's mass, in m/N.
    pub inertia: f64,
}

impl Tube {
    pub fn new(build: TubeBuild, rate: f64) -> Self {
        // At the very limit the free end's highest mode would grow linearly.
        let finest = 1.001 * build.highest_speed / rate;
        let intervals = (build.length / build.spacing.max(finest) * (1.0 + 1e-12)) as usize;
        Self { build, period: 1.0 / rate, intervals }
    }

    pub(crate) fn terms(&self, values: &TubeValues) -> TubeTerms {
        let spacing = self.build.length / self.intervals as f64;
        let end = values.speed.powi(2) * self.period / spacing;
        TubeTerms {
            tension: (values.speed * self.period / spacing).powi(2),
            loss: values.loss * self.period,
            radiation: values.radiation * end,
            end_stiffness: values.end_stiffness * end * self.period,
            inertia: self.period.powi(2) / (self.build.density * spacing),
        }
    }

    /// A cell's mass, as a share of a whole one's.
    pub(crate) fn share(&self, cell: usize) -> f64 {
        if cell == 0 || cell == self.intervals { 0.5 } else { 1.0 }
    }

    /// Joules, from the displacement and the step that led to it.
    pub(crate) fn energy(
        &self,
        terms: &TubeTerms,
        now: impl Fn(usize) -> f64,
        step: impl Fn(usize) -> f64,
    ) -> f64 {
        let end = self.intervals;
        let before = |cell| now(cell) - step(cell);
        let kinetic: f64 = (0..=end).map(|cell| self.share(cell) * step(cell).powi(2)).sum();
        let strain: f64 =
            (0..end).map(|cell| (now(cell + 1) - now(cell)) * (before(cell + 1) - before(cell))).sum();
        let opening = 0.5 * terms.end_stiffness * (now(end).powi(2) + before(end).powi(2));
        (kinetic + terms.tension * strain + opening) / (2.0 * terms.inertia)
    }
}

impl TubeTerms {
    /// The free step of any cell but the last, given its second difference.
    #[inline(always)]
    pub fn free_step(&self, step: f64, curvature: f64) -> f64 {
        ((1.0 - self.loss) * step + self.tension * curvature) / (1.0 + self.loss)
    }

    #[inline(always)]
    pub fn free_step_at_opening(&self, step: f64, displacement: f64, neighbour: f64) -> f64 {
        let kept = (1.0 - self.loss - self.radiation + self.end_stiffness) * step;
        let pulled = self.tension * (neighbour - displacement) - self.end_stiffness * displacement;
        (kept + 2.0 * pulled) / self.opening_weight()
    }

    #[inline(always)]
    pub fn opening_weight(&self) -> f64 {
        1.0 + self.loss + self.radiation + self.end_stiffness
    }
}
