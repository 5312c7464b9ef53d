//! The machine's side of the screen.
//!
//! The pixels themselves are the machine's [`Canvas`](crsn::extension::Canvas).

use std::time::Duration;

use crsn::Flags;
use crsn::extension::{Context, Handle, Outcome, Reply, Stop};

use crate::input::Input;
use crate::pacer::{Pace, Pacer};
use crate::paint::{Marks, Painter, View};
use crate::size::Size;

/// What a pixel adds to a virtual clock.
const PIXEL_TIME: Duration = Duration::from_nanos(5);

/// What an instruction wants of the host.
#[derive(Debug)]
pub(crate) enum Request {
    /// Answered in [`Screen::opened`].
    Open(Size),
    /// Answered in [`Screen::loaded`].
    Load(String),
    Title(String),
    /// Reads the keys and the mouse.
    Update,
    /// Shows a frame for a plain `(sc-blit)`. Unless `updates`, the update follows after the wait.
    PacedFrame {
        pace: Pace,
        updates: bool,
    },
    /// Updates, and shows a frame.
    AutoFrame,
}

/// How the program has set the screen up, with `sc-opt`, `sc-camera` and `sc-clip`.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub auto_blit: bool,
    pub text_scale: u32,
    pub view: View,
}

impl Default for Options {
    fn default() -> Self {
        Self { auto_blit: true, text_scale: 1, view: View::default() }
    }
}

#[derive(Default)]
pub(crate) struct Screen {
    pub is_open: bool,
    pub options: Options,
    pub pacer: Pacer,
    pub input: Input,
    pub request: Option<Request>,
    pub opened: Option<(Size, Result<(), String>)>,
    pub loaded: Option<(String, std::io::Result<Vec<u8>>)>,
    /// The pixels drawn by calls. Those drawn inline are counted by the canvas.
    drawn_by_calls: u64,
    /// All the pixels that had been drawn at the latest frame.
    drawn_at_frame: u64,
    clock_checks: ClockChecks,
}

/// When drawing next reads the clock, as a count of pixels. That is the same on every engine,
/// however many of the pixels it draws inline.
#[derive(Default)]
struct ClockChecks {
    next_at: u64,
    stride: u64,
    latest: Duration,
}

impl ClockChecks {
    const MAX_STRIDE: u64 = 512;
    /// A program whose pixels come further apart than this is checked at each one.
    const SLOW: Duration = Duration::from_millis(1);

    fn count(&mut self, drawn: u64, now: Duration) {
        let is_slow = now.saturating_sub(self.latest) > Self::SLOW;
        self.stride = if is_slow { 1 } else { (self.stride * 2).clamp(1, Self::MAX_STRIDE) };
        self.next_at = drawn + self.stride;
        self.latest = now;
    }
}

impl Screen {
    /// The machine's screen, or the fault for using it too early.
    #[inline]
    pub fn of(context: &mut Context) -> Outcome<&mut Self> {
        let screen = context.state::<Self>();
        if screen.is_open { Ok(screen) } else { Err(not_open()) }
    }

    /// Leaves a request for the host. The caller then stops, to let the host see it.
    pub fn ask(context: &mut Context, request: Request) {
        if !matches!(request, Request::Load(_) | Request::Title(_)) {
            context.cannot_undo("it updated the window");
        }
        context.state::<Self>().request = Some(request);
    }

    /// The file of this name, from the host. The first call asks for it and blocks, and so is made
    /// again.
    pub fn read_file(context: &mut Context, name: &str) -> Outcome<std::io::Result<Vec<u8>>> {
        match Self::of(context)?.loaded.take() {
            Some((answered, file)) if answered == name => Ok(file),
            _ => {
                Self::ask(context, Request::Load(name.into()));
                Err(Stop::blocked())
            }
        }
    }

    /// Replaces the pixels with black ones.
    pub fn reset(context: &mut Context, size: Size) -> Outcome<()> {
        let [old, new] =
            [Size::of(context.canvas()), size].map(|size| size.area() * size_of::<u32>());
        let pixels = context.allocate_with(new.saturating_sub(old), || size.black())?;
        context.release(old.saturating_sub(new));
        context.canvas().set_pixels(size.width, size.height, pixels);

        let now = context.now();
        let screen = context.state::<Self>();
        screen.is_open = true;
        screen.pacer.restart(now);
        Self::mark_shown(context);
        Self::grant_credit(context);
        Ok(())
    }

    /// All the pixels that the program has drawn, inline or by calls.
    pub fn pixels_drawn(context: &mut Context) -> u64 {
        context.canvas().plotted() + context.state::<Self>().drawn_by_calls
    }

    /// Whether auto-blit is on and has something to show.
    pub fn has_unshown_drawing(context: &mut Context) -> bool {
        let drawn = Self::pixels_drawn(context);
        let screen = context.state::<Self>();
        screen.options.auto_blit && drawn != screen.drawn_at_frame
    }

    pub fn mark_shown(context: &mut Context) {
        context.state::<Self>().drawn_at_frame = Self::pixels_drawn(context);
    }

    /// Lets the engines draw inline up to the pixel that reads the clock, which is left to a call.
    pub fn grant_credit(context: &mut Context) {
        let inline = context.canvas().plotted();
        let credit = context.state::<Self>().credit(inline);
        context.canvas().grant(credit, PIXEL_TIME);
    }

    /// `inline` is the count of the pixels that the engines have drawn so far.
    #[inline]
    fn credit(&self, inline: u64) -> u32 {
        match self.options {
            Options { view, .. } if !view.is_plain() => 0,
            Options { auto_blit: false, .. } => u32::MAX,
            _ => self.clock_checks.next_at.saturating_sub(inline + self.drawn_by_calls + 1) as u32,
        }
    }

    /// Changes the options, in a way that a debugger can undo.
    pub fn set_up(context: &mut Context, change: impl FnOnce(&mut Self)) -> Outcome {
        let screen = Self::of(context)?;
        let before = (screen.options, screen.pacer);
        change(screen);
        Self::grant_credit(context);
        context.on_undo(0, move |context| {
            let screen = context.state::<Self>();
            (screen.options, screen.pacer) = before;
            Self::grant_credit(context);
            Ok(())
        });
        Ok(Reply::none())
    }

    /// A whole drawing instruction.
    #[inline]
    pub fn draw(context: &mut Context, paint: impl FnOnce(&mut Painter<'_>, &View)) -> Outcome {
        let view = Self::of(context)?.options.view;
        let keeps_undo = context.can_record(0);
        let mut painter = Painter::new(context.canvas(), &view, keeps_undo);
        paint(&mut painter, &view);
        let marks = painter.finish();
        Self::count_marks(context, marks)?;
        Self::end_drawing(context)
    }

    /// Draws from a buffer's items. [`Screen::end_drawing`] has to follow.
    #[inline]
    pub fn draw_from<T>(
        context: &mut Context,
        buffer: Handle,
        paint: impl FnOnce(&mut Painter<'_>, &View, &[u64]) -> T,
    ) -> Outcome<T> {
        let view = Self::of(context)?.options.view;
        let keeps_undo = context.can_record(0);
        let (canvas, items) = context.canvas_and_array(buffer)?;
        let mut painter = Painter::new(canvas, &view, keeps_undo);
        let painted = paint(&mut painter, &view, items);
        let marks = painter.finish();
        Self::count_marks(context, marks).map(|()| painted)
    }

    #[inline(always)]
    fn count_marks(context: &mut Context, marks: Marks) -> Outcome<()> {
        if let Some(covered) = marks.covered {
            context.on_undo(covered.bytes(), |context| {
                covered.restore(context.canvas());
                // No count of pixels matches this, so auto-blit shows what has been put back.
                context.state::<Self>().drawn_at_frame = u64::MAX;
                Ok(())
            });
        }
        // Only now is the work known, and it was bounded by the screen's size.
        context.charge(marks.work)?;
        Self::count_pixels(context, marks.pixels);
        Ok(())
    }

    /// The last step of a drawing instruction, which stops for a frame if one is due.
    #[inline]
    pub fn end_drawing(context: &mut Context) -> Outcome {
        if Self::asks_for_frame(context) { Err(Stop::attention()) } else { Ok(Reply::none()) }
    }

    /// A drawing instruction that draws nothing and sets these flags.
    pub fn refuse_drawing(context: &mut Context, flags: Flags) -> Outcome {
        Self::of(context)?;
        Self::count_pixels(context, 0);
        // Attention would drop the flags, so the call is made again after the frame.
        if Self::asks_for_frame(context) { Err(Stop::blocked()) } else { Ok(Reply::flags(flags)) }
    }

    /// Moves the clock for a drawing instruction.
    #[inline]
    fn count_pixels(context: &mut Context, pixels: u32) {
        let pixels = u64::from(pixels.max(1));
        context.advance_clock(Duration::from_nanos(u64::from(PIXEL_TIME.subsec_nanos()) * pixels));
        context.state::<Self>().drawn_by_calls += pixels;
    }

    #[inline]
    fn asks_for_frame(context: &mut Context) -> bool {
        let inline = context.canvas().plotted();
        let screen = context.state::<Self>();
        let drawn = inline + screen.drawn_by_calls;
        if screen.options.auto_blit && drawn >= screen.clock_checks.next_at {
            let wants_frame = Self::check_clock(context, drawn);
            Self::grant_credit(context);
            return wants_frame;
        }
        if screen.options.view.is_plain() {
            let credit = screen.credit(inline);
            context.canvas().grant(credit, PIXEL_TIME);
        }
        false
    }

    fn check_clock(context: &mut Context, drawn: u64) -> bool {
        let now = context.now();
        let screen = context.state::<Self>();
        screen.clock_checks.count(drawn, now);
        let is_due = screen.pacer.interrupts_drawing(now);
        if is_due {
            screen.pacer.count_auto_frame(now);
            Self::ask(context, Request::AutoFrame);
        }
        is_due
    }
}

#[cold]
fn not_open() -> Stop {
    Stop::fault("the screen is not open: run (sc-init WIDTH HEIGHT) first")
}
