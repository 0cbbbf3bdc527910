//! The pictures that commands draw, as SVG.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::cubic::SeedSet;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(213, 94, 0);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Past this, the seeds are too many to tell apart.
const LARGEST_DRAWN_C: i32 = 40;

fn save(
    file: &Path,
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<()>,
) -> Result<()> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    std::fs::write(file, svg).with_context(|| format!("cannot write {}", file.display()))
}

/// Every seed with `c` up to the set's, and the set itself in another colour.
pub(super) fn seeds(file: &Path, set: &SeedSet) -> Result<()> {
    let [b, c] = set
        .coefficients()
        .map(|value| i32::try_from(value).unwrap_or(i32::MAX));
    ensure!(
        c <= LARGEST_DRAWN_C,
        "{set} is too large to draw: c must be at most {LARGEST_DRAWN_C}"
    );
    let reach = (3 * c).isqrt();
    let column = |b: i32, c: i32| (1..=b + c).map(move |minus_d| (b, -minus_d, c));
    let pairs = (-reach..=reach).flat_map(|b| (1..=c).map(move |c| (b, c)));
    let all = pairs
        .filter(|&(b, c)| SeedSet::new(b, c).is_ok())
        .flat_map(|(b, c)| column(b, c));
    save(file, (640, 560), |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(
                format!("Seeds (b, c, d) with c ≤ {c}, and {set} in orange"),
                FONT,
            )
            .margin(16)
            .build_cartesian_3d(-reach - 1..reach + 1, -(reach + c)..0, 0..c + 1)?;
        chart.with_projection(|mut view| {
            (view.yaw, view.pitch, view.scale) = (0.42, 0.3, 0.86);
            view.into_matrix()
        });
        chart
            .configure_axes()
            .light_grid_style(TRANSPARENT)
            .label_style(("sans-serif", 14))
            .x_labels(5)
            .y_labels(5)
            .z_labels(5)
            .x_formatter(&|b| format!("b = {b}"))
            .y_formatter(&|d| format!("d = {d}"))
            .z_formatter(&|c| format!("c = {c}"))
            .draw()?;
        chart.draw_series(all.map(|seed| Circle::new(seed, 2, BLUE.mix(0.6).filled())))?;
        chart.draw_series(column(b, c).map(|seed| Circle::new(seed, 4, ORANGE.filled())))?;
        Ok(())
    })
}

/// MT19937's points as crosses, and trueorbit's as dots.
pub(super) fn selected_points(file: &Path, [mt, ours]: &[(String, Vec<[u8; 2]>); 2]) -> Result<()> {
    let at = |&[x, y]: &[u8; 2]| (i32::from(x), i32::from(y));
    save(file, (600, 620), |area| {
        area.draw_text(
            &format!("× {}", mt.0),
            &FONT.into_font().color(&ORANGE),
            (72, 10),
        )?;
        area.draw_text(
            &format!("• {}", ours.0),
            &FONT.into_font().color(&BLUE),
            (72, 30),
        )?;
        let mut chart = ChartBuilder::on(area)
            .margin(16)
            .margin_top(56)
            .set_left_and_bottom_label_area_size(56)
            .build_cartesian_2d(0..255, 0..255)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .label_style(FONT)
            .x_labels(6)
            .y_labels(6);
        mesh.x_desc("Top byte of word n − 227")
            .y_desc("Top byte of word n")
            .draw()?;
        chart.draw_series(mt.1.iter().map(|point| Cross::new(at(point), 3, ORANGE)))?;
        chart.draw_series(
            ours.1
                .iter()
                .map(|point| Circle::new(at(point), 2, BLUE.filled())),
        )?;
        Ok(())
    })
}

/// A panel for each row of streams, side by side.
pub(super) fn word_across_streams(file: &Path, panels: &[(String, Vec<u32>)]) -> Result<()> {
    save(file, (500 * panels.len() as u32, 440), |area| {
        for ((title, row), area) in panels.iter().zip(area.split_evenly((1, panels.len()))) {
            let mut chart = ChartBuilder::on(&area)
                .caption(title, FONT)
                .margin(16)
                .margin_right(24)
                .set_left_and_bottom_label_area_size(52)
                .build_cartesian_2d(0..row.len(), 0.0..1.0)?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh()
                .label_style(FONT)
                .x_labels(6)
                .y_labels(6);
            mesh.x_desc("Stream")
                .y_desc("Its word 1, over 2^32")
                .draw()?;
            let points = row
                .iter()
                .map(|&word| f64::from(word) / 2f64.powi(32))
                .enumerate();
            chart.draw_series(points.map(|point| Circle::new(point, 2, BLUE.filled())))?;
        }
        Ok(())
    })
}
