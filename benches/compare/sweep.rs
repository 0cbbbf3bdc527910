//! The plot of rate against orbit length.

use std::error::Error;

use plotters::prelude::*;
use trueorbit::Kernel;

use crate::ours;
use crate::peers::Peer;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/orbit-rate.svg");
/// The longest orbit, as a power of two.
const LONGEST: u32 = 26;
/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(90, 90, 90),
];

struct Curve<'a> {
    name: String,
    /// The longest orbit, as a power of two.
    reach: u32,
    rate: Box<dyn Fn(u64) -> f64 + 'a>,
    points: Vec<(f64, f64)>,
}

pub fn plot(gmp: Option<&Peer>) -> Result<(), Box<dyn Error>> {
    let curve = |name: &str, reach, rate| Curve {
        name: name.into(),
        reach,
        rate,
        points: Vec::new(),
    };
    let mut curves = Vec::new();
    for &kernel in Kernel::ALL
        .iter()
        .rev()
        // Their orbits are those of a narrower kernel.
        .filter(|kernel| kernel.is_available() && !matches!(kernel, Kernel::Avx512 | Kernel::Neon))
    {
        let rate = move |bits| ours::orbit(kernel, 1, bits);
        curves.push(curve(
            &format!("trueorbit, {kernel}"),
            LONGEST,
            Box::new(rate),
        ));
    }
    if let Some(gmp) = gmp {
        curves.push(curve(
            "Newton's method on GMP",
            LONGEST,
            Box::new(|bits| gmp.gmp_rate("newton", bits)),
        ));
        curves.push(curve(
            "The paper's loop on GMP",
            19,
            Box::new(|bits| gmp.gmp_rate("serial", bits)),
        ));
    }
    // Length by length, so that the curves meet the same noise. Each point is the best of three.
    for power in 12..=LONGEST {
        for curve in curves.iter_mut().filter(|curve| power <= curve.reach) {
            let rates = (0..3).map(|_| (curve.rate)(1 << power));
            let rate = rates.fold(0.0, f64::max);
            eprintln!("2^{power} bits, {}: {rate:.3} MB/s", curve.name);
            curve.points.push((power.into(), rate));
        }
    }
    draw(curves)
}

fn draw(curves: Vec<Curve>) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(FILE, (760, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .set_left_and_bottom_label_area_size(56)
        .build_cartesian_2d(12.0..f64::from(LONGEST), (0.005..300.0).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 16))
        .x_label_formatter(&|power| format!("2^{power}"))
        .y_label_formatter(&|rate: &f64| format!("{}", (rate * 1e3).round() / 1e3))
        .x_desc("Length of the orbit, in bits")
        .y_desc("MB/s on one thread")
        .draw()?;
    for (curve, colour) in curves.into_iter().zip(COLOURS) {
        let style = colour.filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new(curve.points, style).point_size(3))?
            .label(curve.name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
