//! A bar chart of the core set.

use std::fmt::Write;

use crate::race::Figure::Time;
use crate::race::{Contender, Results, geometric_mean};
use crate::setup::Build;

pub fn svg(rows: &[&Results]) -> String {
    const LEFT: f64 = 110.0;
    const LONGEST: f64 = 440.0;
    let mean =
        |it| geometric_mean(rows.iter().filter_map(|row| row.ratio(Time(it), Time(Contender::C))));
    let mut bars: Vec<_> = Contender::all(Build::Current)
        .into_iter()
        .filter(|it| !matches!(it, Contender::Counted(_)))
        .filter_map(|it| Some((it, mean(it)?)))
        .collect();
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    let slowest = bars.last().map_or(1.0, |bar| bar.1);

    let mut svg = String::from(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"620\" height=\"220\" \
         font-family=\"sans-serif\" font-size=\"14\">\n\
         <rect width=\"620\" height=\"220\" fill=\"white\"/>\n\
         <text x=\"10\" y=\"22\" font-weight=\"bold\">\
         CPU time as a multiple of C's, geometric mean of the six core programs</text>\n",
    );
    for (row, (contender, ratio)) in bars.into_iter().enumerate() {
        let top = 38 + 29 * row;
        let width = LONGEST * ratio / slowest;
        let name = contender.name();
        let colour = if matches!(contender, Contender::Auto(_) | Contender::Interp(_)) {
            "#d9822b"
        } else {
            "#8a9ba8"
        };
        let baseline = top + 16;
        let label = LEFT + width + 6.0;
        let _ = writeln!(svg, "<text x=\"10\" y=\"{baseline}\">{name}</text>");
        let _ = writeln!(
            svg,
            "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{width:.0}\" height=\"22\" fill=\"{colour}\"/>"
        );
        let _ = writeln!(svg, "<text x=\"{label:.0}\" y=\"{baseline}\">{ratio:.1}</text>");
    }
    svg + "</svg>\n"
}
