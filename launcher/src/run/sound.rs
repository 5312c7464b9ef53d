//! What the sound's options do, and its part in the wait loop.

use crsn::Hook;
use crsn_sound::Host;

use crate::options::RunOptions;
use crate::outputs::Outputs;

pub(super) fn hook(options: &RunOptions, outputs: &Outputs) -> Box<dyn Hook> {
    let mut host = Host::default().cycle_time(options.clock.unwrap_or_default());
    if let Some(path) = options.sound.record_audio.clone() {
        let outputs = outputs.clone();
        host = host.record(path.display().to_string(), move || outputs.create(&path));
    }
    if !options.sound.mute && !options.headless {
        host = host.output(speakers::Speakers::default());
    }
    Box::new(host)
}

#[cfg(feature = "audio")]
mod speakers {
    use crsn_sound::{Device, Output, Stream};

    use crate::process::signals;

    /// The device, with signals kept from its thread.
    #[derive(Default)]
    pub struct Speakers(Device);

    impl Output for Speakers {
        fn open(&mut self, stream: Stream) -> std::io::Result<()> {
            signals::shielded(|| self.0.open(stream))
        }

        fn close(&mut self) {
            self.0.close();
        }
    }
}

#[cfg(not(feature = "audio"))]
mod speakers {
    use crsn_sound::{Output, Stream};

    /// Gives the one notice that there will be no sound.
    #[derive(Default)]
    pub struct Speakers {}

    impl Output for Speakers {
        fn open(&mut self, _: Stream) -> std::io::Result<()> {
            Err(std::io::Error::other("this crsn was built without its `audio` feature"))
        }
    }
}
