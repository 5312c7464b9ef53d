//! The machine's side of the screen.
//!
//! The pixels themselves are the machine's [`Canvas`](crsn::extension::Canvas).

use std::time::Duration;

use crsn::Flags;
use crsn::extension::{Context, Outcome, Reply, Stop};

use crate::input::Input;
use crate::pacer::{Pace, Pacer};
use crate::paint::{Marks, Painter};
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

/// How the program has set the screen up, with `sc-opt`.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub auto_blit: bool,
    pub upscale: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { auto_blit: true, upscale: 1 }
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
        let screen = context.state::<Self>();
        let credit = match screen.options {
            Options { upscale: 2.., .. } => 0,
            Options { auto_blit: false, .. } => u32::MAX,
            _ => screen.clock_checks.next_at.saturating_sub(inline + screen.drawn_by_calls + 1)
                as u32,
        };
        context.canvas().grant(credit, PIXEL_TIME);
    }

    /// A whole drawing instruction.
    #[inline]
    pub fn draw(context: &mut Context, paint: impl FnOnce(&mut Painter<'_>)) -> Outcome {
        let upscale = Self::of(context)?.options.upscale;
        let keeps_undo = context.can_record(0);
        let mut painter = Painter::new(context.canvas(), upscale, keeps_undo);
        paint(&mut painter);
        let marks = painter.finish();
        Self::finish_drawing(context, marks)
    }

    #[inline(always)]
    pub fn finish_drawing(context: &mut Context, marks: Marks) -> Outcome {
        if let Some(covered) = marks.covered {
            context.on_undo(covered.bytes(), |context| {
                covered.restore(context.canvas());
                // No count of pixels matches this, so auto-blit shows what has been put back.
                context.state::<Self>().drawn_at_frame = u64::MAX;
                Ok(())
            });
        }
        // Only now is the work known, and it was no more than a screenful.
        context.charge(marks.work)?;
        if Self::count_pixels(context, marks.pixels) {
            Err(Stop::attention())
        } else {
            Ok(Reply::none())
        }
    }

    /// A drawing instruction that draws nothing and sets these flags.
    pub fn refuse_drawing(context: &mut Context, flags: Flags) -> Outcome {
        Self::of(context)?;
        // Attention would drop the flags, so the call is made again after the frame.
        if Self::count_pixels(context, 0) { Err(Stop::blocked()) } else { Ok(Reply::flags(flags)) }
    }

    /// Moves the clock for a drawing instruction, and tells whether it has asked for a frame.
    #[inline]
    fn count_pixels(context: &mut Context, pixels: u32) -> bool {
        let pixels = pixels.max(1);
        context.advance_clock(Duration::from_nanos(
            u64::from(PIXEL_TIME.subsec_nanos()) * u64::from(pixels),
        ));
        let inline = context.canvas().plotted();
        let screen = context.state::<Self>();
        screen.drawn_by_calls += u64::from(pixels);
        let options = screen.options;
        let drawn = inline + screen.drawn_by_calls;
        let wants_frame = options.auto_blit
            && drawn >= screen.clock_checks.next_at
            && Self::check_clock(context, drawn);
        if options.upscale == 1 {
            Self::grant_credit(context);
        }
        wants_frame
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
