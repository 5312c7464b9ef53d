//! The clipped shapes against their definitions, tested pixel by pixel.

use crsn::extension::Canvas;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::circle::Fill;
use super::painter::{Colour, Painter};
use super::sheet::{Cell, Sheet};
use super::stamp::COLOR_CLEAR;
use super::view::{Area, View};
use crate::size::Size;

const WIDTH: usize = 23;
const HEIGHT: usize = 17;

/// Checks the canvas, the count of pixels, and that undoing clears it again.
fn check(
    view: View,
    paint: impl Fn(&mut Painter<'_>, Colour),
    covers: impl Fn(i128, i128) -> bool,
) {
    let mut canvas = Canvas::default();
    canvas.set_pixels(WIDTH, HEIGHT, vec![0; WIDTH * HEIGHT]);
    let mut painter = Painter::new(&mut canvas, &view, true);
    paint(&mut painter, Colour(1));
    let marks = painter.finish();

    let upscale = view.upscale;
    let is_in_clip = |x, y| {
        view.clip.is_none_or(|area| area.along(0).contains(&x) && area.along(1).contains(&y))
    };
    let covers = |x, y| is_in_clip(x, y) && covers(x, y);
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

fn view() -> impl Strategy<Value = View> {
    let clip = ([-4..12i64, -4..12i64], [-1..20i64, -1..20i64]);
    (1..4usize, prop::option::of(clip)).prop_map(|(upscale, clip)| View {
        upscale,
        clip: clip.map(|(corner, size)| Area { corner, size }),
        ..View::default()
    })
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

fn check_circles(centre: [i128; 2], radius: i128, view: View) {
    let inside = |x, y| is_in_disc(centre, radius, x, y);
    check(view, |painter, ink| painter.circle(centre, radius, Fill::Solid, ink), inside);
    let on_edge = |x, y| {
        inside(x, y)
            && !(inside(x - 1, y) && inside(x + 1, y) && inside(x, y - 1) && inside(x, y + 1))
    };
    check(view, |painter, ink| painter.circle(centre, radius, Fill::Outline, ink), on_edge);
}

/// Whether a pixel's centre is inside, or on an edge that has the inside to its right.
fn is_in_triangle(corners: [[i128; 2]; 3], x: i128, y: i128) -> bool {
    let passed = (0..3).filter(|&at| {
        let mut ends = [corners[at], corners[(at + 1) % 3]];
        ends.sort_by_key(|&[_, y]| y);
        let [[x0, y0], [x1, y1]] = ends;
        (y0..y1).contains(&y) && (x1 - x0) * (2 * (y - y0) + 1) <= (2 * (x - x0) + 1) * (y1 - y0)
    });
    passed.count() == 1
}

const CELL: Size = Size { width: 3, height: 2 };
const PICTURE: Size = Size { width: 7, height: 5 };

fn picture() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(prop::sample::select(vec![1, COLOR_CLEAR]), PICTURE.area())
}

fn cell_number() -> impl Strategy<Value = u64> {
    (0..4u64, 0..8u64).prop_map(|(index, flips)| index | (flips * Cell::FLIP_D))
}

/// Undoes the flips one by one, to find the picture's pixel at this place in a cell.
fn is_in_cell(picture: &[u64], number: u64, mut x: i128, mut y: i128) -> bool {
    let is_turned = number & Cell::FLIP_D != 0;
    let [width, height] = if is_turned { [2, 3] } else { [3, 2] };
    if !(0..width).contains(&x) || !(0..height).contains(&y) {
        return false;
    }
    if number & Cell::FLIP_X != 0 {
        x = width - 1 - x;
    }
    if number & Cell::FLIP_Y != 0 {
        y = height - 1 - y;
    }
    if is_turned {
        std::mem::swap(&mut x, &mut y);
    }
    let index = (number & !Cell::FLIPS) as usize;
    let left = index % 2 * CELL.width;
    let top = index / 2 * CELL.height;
    picture[(top + y as usize) * PICTURE.width + left + x as usize] == 1
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rectangles([x, y] in point(), [width, height] in point(), view in view()) {
        let xs = x..x + width;
        let ys = y..y + height;
        let covers = |x, y| xs.contains(&x) && ys.contains(&y);
        check(view, |painter, ink| painter.rectangle(xs.clone(), ys.clone(), ink), covers);
    }

    #[test]
    fn lines(a in point(), b in point(), view in view()) {
        check(view, |painter, ink| painter.line(a, b, ink), |x, y| is_on_line(b, a, [x, y]));
    }

    #[test]
    fn circles(centre in point(), radius in coordinate(), view in view()) {
        check_circles(centre, radius, view);
    }

    #[test]
    fn the_edges_of_huge_circles(radius in 1..1i128 << 62, [x, y] in [-5..25i128, -5..25i128]) {
        let diagonal = (radius * radius / 2).isqrt();
        for centre in [[x - radius, y], [x, y + radius], [x + diagonal, y - diagonal]] {
            check_circles(centre, radius, View::default());
        }
    }

    #[test]
    fn sprites(
        [left, top] in point(),
        width in coordinate().prop_filter("positive", |&width| width > 0),
        items in prop::collection::vec(prop::sample::select(vec![1, 7, COLOR_CLEAR]), 0..600),
        view in view(),
    ) {
        let item = |x: i128, y: i128| {
            items.get(usize::try_from((y - top) * width + x - left).ok()?)
        };
        let columns = left..left + width;
        let side = width as u64;
        let covers = |x, y| y >= top && columns.contains(&x) && item(x, y) == Some(&1);
        check(view, |painter, _| painter.sprite([left, top], side, &items, Some(7)), covers);
    }

    #[test]
    fn text_is_the_same_at_any_place_and_scale(
        [left, top] in point(),
        scale in 1..4u32,
        view in view(),
    ) {
        const TEXT: &str = "Wé\n@Ж%";
        let mut whole = Canvas::default();
        whole.set_pixels(18, 20, vec![0; 18 * 20]);
        Painter::new(&mut whole, &View::default(), false).text([0, 0], TEXT, 1, Colour(1));
        let inked = |[x, y]: [i128; 2]| {
            let is_inside = (0..18).contains(&x) && (0..20).contains(&y);
            is_inside && whole.pixels()[(y * 18 + x) as usize] == 1
        };
        let covers = |x: i128, y| inked([x - left, y - top].map(|at| at.div_euclid(scale.into())));
        check(view, |painter, ink| painter.text([left, top], TEXT, scale, ink), covers);
    }

    #[test]
    fn outlines([x, y] in point(), [width, height] in point(), view in view()) {
        let xs = x..x + width;
        let ys = y..y + height;
        let inside = |x, y| xs.contains(&x) && ys.contains(&y);
        let covers = |x, y| inside(x, y) && !(inside(x - 1, y - 1) && inside(x + 1, y + 1));
        check(view, |painter, ink| painter.outline(xs.clone(), ys.clone(), ink), covers);
    }

    #[test]
    fn triangles(corners in [point(), point(), point()], view in view()) {
        // The definition's products have to fit.
        let corners = corners.map(|corner| corner.map(|at| at.clamp(-1 << 60, 1 << 60)));
        let covers = |x, y| is_in_triangle(corners, x, y);
        check(view, |painter, ink| painter.triangle(corners, ink), covers);
    }

    #[test]
    fn cells(
        [left, top] in point(),
        picture in picture(),
        number in cell_number(),
        scale in prop_oneof![4 => 1..5i64, 1 => 1..=i64::MAX].prop_map(i128::from),
        view in view(),
    ) {
        let sheet = Sheet::cut(PICTURE, CELL, Vec::new(), |at| picture[at]);
        let cell = Cell::of(number).unwrap();
        let covers = |x: i128, y: i128| {
            is_in_cell(&picture, number, (x - left).div_euclid(scale), (y - top).div_euclid(scale))
        };
        check(view, |painter, _| painter.cell([left, top], &sheet, cell, scale), covers);
    }

    /// Rows this long are laid in blocks, of which some have no clear pixel.
    #[test]
    fn each_colour_of_a_large_picture_lands_in_its_place(
        [left, top] in [-9..9i128, -9..9i128],
        clear in prop::collection::vec(0..19 * 19usize, 0..30),
        flips in (0..8u64).prop_map(|flips| flips * Cell::FLIP_D),
    ) {
        const SIDE: i128 = 19;
        const BACKGROUND: u32 = 0xab_cdef;
        let corner = [left, top];
        let size = Size { width: SIDE as usize, height: SIDE as usize };
        let item = |at: usize| if clear.contains(&at) { COLOR_CLEAR } else { at as u64 };
        let expected = |flips: u64, index: usize| {
            let place = [(index % WIDTH) as i128 - left, (index / WIDTH) as i128 - top];
            let mirrored = |flip, at| if flips & flip == 0 { at } else { SIDE - 1 - at };
            let [x, y] = [mirrored(Cell::FLIP_X, place[0]), mirrored(Cell::FLIP_Y, place[1])];
            let at = if flips & Cell::FLIP_D == 0 { y * SIDE + x } else { x * SIDE + y };
            let is_inside = place.iter().all(|at| (0..SIDE).contains(at));
            if is_inside && item(at as usize) != COLOR_CLEAR { at as u32 } else { BACKGROUND }
        };
        let check = |flips, paint: &dyn Fn(&mut Painter<'_>)| {
            let mut canvas = Canvas::default();
            canvas.set_pixels(WIDTH, HEIGHT, vec![BACKGROUND; WIDTH * HEIGHT]);
            paint(&mut Painter::new(&mut canvas, &View::default(), false));
            let pixels: Vec<_> = (0..WIDTH * HEIGHT).map(|at| expected(flips, at)).collect();
            assert_eq!(canvas.pixels(), pixels);
        };
        let sheet = Sheet::cut(size, size, Vec::new(), item);
        check(flips, &|painter| painter.cell(corner, &sheet, Cell::of(flips).unwrap(), 1));
        let items: Vec<_> = (0..size.area()).map(item).collect();
        check(0, &|painter| painter.sprite(corner, SIDE as u64, &items, None));
    }

    #[test]
    fn maps(
        [left, top] in point(),
        picture in picture(),
        // Turned cells would overlap, and so be counted twice.
        numbers in prop::collection::vec(cell_number().prop_map(|it| it & !Cell::FLIP_D), 0..90),
        columns in 1..12usize,
        view in view(),
    ) {
        let sheet = Sheet::cut(PICTURE, CELL, Vec::new(), |at| picture[at]);
        let covers = |x: i128, y: i128| {
            numbers.iter().enumerate().any(|(at, &number)| {
                let left = left + (at % columns * CELL.width) as i128;
                let top = top + (at / columns * CELL.height) as i128;
                is_in_cell(&picture, number, x - left, y - top)
            })
        };
        let paint = |painter: &mut Painter<'_>, _| {
            assert!(painter.map([left, top], columns as u64, &numbers, &sheet));
        };
        check(view, paint, covers);
    }
}
