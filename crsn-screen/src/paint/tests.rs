//! The clipped shapes against their definitions, tested pixel by pixel.

use crsn::extension::Canvas;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::circle::Fill;
use super::painter::{Colour, Painter};
use super::sprite::COLOR_CLEAR;

const WIDTH: usize = 23;
const HEIGHT: usize = 17;

/// Checks the canvas, the count of pixels, and that undoing clears it again.
fn check(
    upscale: usize,
    paint: impl Fn(&mut Painter<'_>, Colour),
    covers: impl Fn(i128, i128) -> bool,
) {
    let mut canvas = Canvas::default();
    canvas.set_pixels(WIDTH, HEIGHT, vec![0; WIDTH * HEIGHT]);
    let mut painter = Painter::new(&mut canvas, upscale, true);
    paint(&mut painter, Colour(1));
    let marks = painter.finish();

    let mut count = 0;
    for (index, &pixel) in canvas.pixels().iter().enumerate() {
        let x = index % WIDTH;
        let y = index / WIDTH;
        assert_eq!(pixel == 1, covers((x / upscale) as i128, (y / upscale) as i128), "at {x}, {y}");
        let is_corner = x.is_multiple_of(upscale) && y.is_multiple_of(upscale);
        count += if is_corner { pixel } else { 0 };
    }
    assert_eq!(marks.pixels, count);
    marks.covered.unwrap().restore(&mut canvas);
    assert!(canvas.pixels().iter().all(|&pixel| pixel == 0));
}

fn coordinate() -> impl Strategy<Value = i128> {
    prop_oneof![6 => -30..50i64, 1 => any::<i64>(), 1 => Just(i64::MIN), 1 => Just(i64::MAX)]
        .prop_map(i128::from)
}

fn point() -> impl Strategy<Value = [i128; 2]> {
    [coordinate(), coordinate()]
}

fn is_on_line(mut a: [i128; 2], mut b: [i128; 2], mut point: [i128; 2]) -> bool {
    if a[1].abs_diff(b[1]) > a[0].abs_diff(b[0]) {
        [&mut a, &mut b, &mut point].into_iter().for_each(|point| point.reverse());
    }
    if a > b {
        std::mem::swap(&mut a, &mut b);
    }
    let run = a[0].abs_diff(b[0]).max(1);
    let risen = || ((point[0].abs_diff(a[0]) * a[1].abs_diff(b[1]) + run / 2) / run).cast_signed();
    (a[0]..=b[0]).contains(&point[0]) && point[1] == a[1] + risen() * (b[1] - a[1]).signum()
}

fn is_in_disc([cx, cy]: [i128; 2], radius: i128, x: i128, y: i128) -> bool {
    let squared = x.abs_diff(cx).pow(2) + y.abs_diff(cy).pow(2);
    radius >= 0 && (squared == 0 || squared < (radius * radius + radius).cast_unsigned())
}

fn check_circles(centre: [i128; 2], radius: i128, upscale: usize) {
    let inside = |x, y| is_in_disc(centre, radius, x, y);
    check(upscale, |painter, ink| painter.circle(centre, radius, Fill::Solid, ink), inside);
    let on_edge = |x, y| {
        inside(x, y)
            && !(inside(x - 1, y) && inside(x + 1, y) && inside(x, y - 1) && inside(x, y + 1))
    };
    check(upscale, |painter, ink| painter.circle(centre, radius, Fill::Outline, ink), on_edge);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rectangles([x, y] in point(), [width, height] in point(), upscale in 1..4usize) {
        let xs = x..x + width;
        let ys = y..y + height;
        let covers = |x, y| xs.contains(&x) && ys.contains(&y);
        check(upscale, |painter, ink| painter.rectangle(xs.clone(), ys.clone(), ink), covers);
    }

    #[test]
    fn lines(a in point(), b in point(), upscale in 1..4usize) {
        check(upscale, |painter, ink| painter.line(a, b, ink), |x, y| is_on_line(b, a, [x, y]));
    }

    #[test]
    fn circles(centre in point(), radius in coordinate(), upscale in 1..4usize) {
        check_circles(centre, radius, upscale);
    }

    #[test]
    fn the_edges_of_huge_circles(radius in 1..1i128 << 62, [x, y] in [-5..25i128, -5..25i128]) {
        let diagonal = (radius * radius / 2).isqrt();
        for centre in [[x - radius, y], [x, y + radius], [x + diagonal, y - diagonal]] {
            check_circles(centre, radius, 1);
        }
    }

    #[test]
    fn sprites(
        [left, top] in point(),
        width in coordinate().prop_filter("positive", |&width| width > 0),
        items in prop::collection::vec(prop::sample::select(vec![1, 7, COLOR_CLEAR]), 0..600),
        upscale in 1..4usize,
    ) {
        let item = |x: i128, y: i128| {
            items.get(usize::try_from((y - top) * width + x - left).ok()?)
        };
        let columns = left..left + width;
        let covers = |x, y| y >= top && columns.contains(&x) && item(x, y) == Some(&1);
        check(upscale, |painter, _| painter.sprite([left, top], width, &items, Some(7)), covers);
    }

    #[test]
    fn text_is_the_same_wherever_it_is_clipped([left, top] in point(), upscale in 1..4usize) {
        const TEXT: &str = "Wé\n@#%";
        let mut whole = Canvas::default();
        whole.set_pixels(18, 20, vec![0; 18 * 20]);
        Painter::new(&mut whole, 1, false).text([0, 0], TEXT, Colour(1));
        let inked = |x, y| {
            let is_inside = (0..18).contains(&x) && (0..20).contains(&y);
            is_inside && whole.pixels()[(y * 18 + x) as usize] == 1
        };
        let covers = |x, y| inked(x - left, y - top);
        check(upscale, |painter, ink| painter.text([left, top], TEXT, ink), covers);
    }
}
