//! The screen and the standard streams, as the first release offered them.
//!
//! The rest of the core knows no device. These are thin wrappers that give three
//! [regions](Region) the names and methods that extensions and hosts already use.

use std::io;
use std::time::Duration;

use crate::flags::Flags;
use crate::ir::{Compare, Mode, SiteKind};
use crate::opcode::{Builder, Extension, Test};
use crate::runtime::{
    Args, Context, DONE_INLINE, Handle, HasRegion, Object, Outcome, Region, RegionKey, RegionSpec,
};
use crate::stream::{InputStream, OutputStream};

/// The pixels of a machine's screen, row by row, as `0xRRGGBB`.
///
/// [`Builder::plot`] sets a pixel without a call. The extension that owns the canvas hands out
/// credit for so many inline pixels, and gets a call when that runs out or a pixel is off it.
pub struct Canvas(Region<u32>);

impl Default for Canvas {
    fn default() -> Self {
        let mut canvas = Self(Region::default());
        canvas.grant(0, Duration::ZERO);
        canvas
    }
}

impl Canvas {
    /// The bits of a colour that count.
    pub const COLOUR_MASK: u64 = 0xff_ffff;

    /// Replaces the pixels.
    ///
    /// # Panics
    /// Unless there are `width` times `height` of them.
    pub fn set_pixels(&mut self, width: usize, height: usize, pixels: Vec<u32>) {
        self.0.replace_rows(width, height, pixels);
    }

    /// Pixels in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.0.width()
    }

    /// Rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.0.height()
    }

    /// All the pixels.
    #[inline]
    pub fn pixels(&self) -> &[u32] {
        self.0.elements()
    }

    /// All the pixels, to draw on.
    #[inline]
    pub fn pixels_mut(&mut self) -> &mut [u32] {
        self.0.elements_mut()
    }

    /// Allows `count` inline pixels from now, in place of what was left. Each advances a virtual
    /// clock by `cost`.
    pub fn grant(&mut self, count: u32, cost: Duration) {
        self.0.set_quota(count.into(), cost);
    }

    /// How many pixels have been set inline, ever.
    #[inline]
    pub fn plotted(&self) -> u64 {
        self.0.stores()
    }
}

/// What a device does with the machine's standard streams; see
/// [`Extension::stream`](crate::Extension::stream).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// A read is [`InputStream::read_char`] on [`Context::input`](crate::Context::input).
    TextInput,
    /// A read is [`InputStream::read_byte`] on it.
    RawInput,
    /// A write is [`OutputStream::write_char`] on [`Context::output`](crate::Context::output).
    TextOutput,
    /// A write is [`OutputStream::write_byte`] on it.
    RawOutput,
}

/// Declares a private state that holds a region, so that only these wrappers can reach it.
macro_rules! holder {
    ($name:ident($inner:ty = $default:expr).$field:tt: $element:ty, $mask:expr) => {
        struct $name($inner);

        impl Default for $name {
            fn default() -> Self {
                Self($default)
            }
        }

        impl RegionKey for $name {
            type Element = $element;
            const MASK: u64 = $mask;
        }

        impl HasRegion for $name {
            type Key = Self;

            fn region(&mut self) -> &mut Region<$element> {
                &mut self.0.$field
            }
        }
    };
}

holder!(Screen(Canvas = Canvas::default()).0: u32, Canvas::COLOUR_MASK);
holder!(Input(InputStream = InputStream::new(io::empty())).buffer: u8, u64::MAX);
holder!(Output(OutputStream = OutputStream::new(io::sink())).buffer: u8, u64::MAX);

/// The standard devices.
impl Context {
    /// The machine's standard input. It is empty until it is replaced.
    #[inline]
    pub fn input(&mut self) -> &mut InputStream {
        &mut self.state::<Input>().0
    }

    /// The machine's standard output. It goes nowhere until it is replaced.
    #[inline]
    pub fn output(&mut self) -> &mut OutputStream {
        &mut self.state::<Output>().0
    }

    /// The machine's pixels.
    #[inline]
    pub fn canvas(&mut self) -> &mut Canvas {
        &mut self.state::<Screen>().0
    }

    /// The machine's pixels, and an array's items to draw from.
    pub fn canvas_and_array(&mut self, handle: Handle) -> Outcome<(&mut Canvas, &[u64])> {
        self.array(handle)?;
        Ok((&mut self.states.get_or_default::<Screen>().0, self.objects.entry(handle).items()))
    }
}

impl Extension {
    /// [`Extension::device`] for an object that uses the machine's standard streams as `stream`
    /// says. The engines then do the usual cases inline, without calling the object.
    pub fn stream(
        self,
        name: &'static str,
        stream: Stream,
        create: fn() -> Box<dyn Object>,
    ) -> Self {
        let is_output = matches!(stream, Stream::TextOutput | Stream::RawOutput);
        let region = if is_output { RegionSpec::of::<Output>() } else { RegionSpec::of::<Input>() };
        let is_text = matches!(stream, Stream::TextInput | Stream::TextOutput);
        self.buffered_device(name, create, region, is_output, if is_text { 0x7f } else { 0xff })
    }
}

/// Pixels. Under a debugger each is a call, so that the function can give the way to undo it.
impl Builder<'_> {
    /// For an instruction whose operands are x, y and a colour: sets that pixel of the machine's
    /// [`Canvas`] inline if the canvas allows it, and otherwise is [`Builder::call`].
    pub fn plot(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        if self.emitter.module.mode == Mode::Observed {
            return self.call(function);
        }
        let kind = SiteKind::Store(self.emitter.region(RegionSpec::of::<Screen>()));
        self.call_as(kind, function);
    }

    /// The counterpart of [`Builder::plot`] for the operands `Wr`, x and y: gives that pixel
    /// inline, as [`Reply::int`](crate::extension::Reply::int) would, whenever the canvas would
    /// allow setting it.
    pub fn pixel(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        let kind = SiteKind::Load(self.emitter.region(RegionSpec::of::<Screen>()));
        let (outputs, status) = self.call_as(kind, function);
        let is_inline = Test::any_bits(status, DONE_INLINE);
        let is_black = Test::new(outputs[0], Compare::Eq, 0);
        self.flag(Flags::Z, &[is_inline, is_black]);
        self.flag(Flags::POS, &[is_inline, !is_black]);
    }
}
