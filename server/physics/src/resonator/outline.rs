//! The edge of a plate or membrane, in fractions of its sides.

#[derive(Debug, Clone, PartialEq)]
pub enum Outline {
    Rectangle,
    Ellipse,
    Polygon(Vec<[f64; 2]>),
}

impl Outline {
    /// Points on an ellipse's edge are outside.
    pub fn contains(&self, [x, y]: [f64; 2]) -> bool {
        match self {
            Outline::Rectangle => true,
            Outline::Ellipse => (x - 0.5).hypot(y - 0.5) < 0.5 - 1e-9,
            Outline::Polygon(corners) => {
                let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                let crossed = edges.filter(|(a, b)| {
                    (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
                });
                crossed.count() % 2 == 1
            }
        }
    }

    pub fn corners(&self) -> Vec<[f64; 2]> {
        const ELLIPSE_CORNERS: usize = 64;
        let on_ellipse = |corner| {
            let (sin, cos) = (std::f64::consts::TAU * corner as f64 / ELLIPSE_CORNERS as f64).sin_cos();
            [0.5 + 0.5 * cos, 0.5 + 0.5 * sin]
        };
        match self {
            Outline::Rectangle => vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]],
            Outline::Ellipse => (0..ELLIPSE_CORNERS).map(on_ellipse).collect(),
            Outline::Polygon(corners) => corners.clone(),
        }
    }
}
