//! Playing through WASAPI on Windows and Core Audio on macOS.

use std::sync::mpsc;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, StreamConfig};

use crate::output::Stream;
use crate::time::{Frame, SAMPLE_RATE};

/// Time for the device to play what it has been given.
const TAIL: Duration = Duration::from_millis(50);

/// Plays until the stream is over, or says why it cannot.
pub(super) fn play(mut stream: Stream) -> Result<(), String> {
    let device = cpal::default_host().default_output_device().ok_or("there is no sound device")?;
    let config =
        StreamConfig { channels: 2, sample_rate: SAMPLE_RATE, buffer_size: BufferSize::Default };
    let (ended, ending) = mpsc::channel();
    let failed = ended.clone();
    let mut frames = Vec::new();
    let fill = move |samples: &mut [f32], _: &cpal::OutputCallbackInfo| {
        frames.resize(samples.len() / 2, Frame::default());
        stream.fill(&mut frames);
        for (sample, &value) in samples.iter_mut().zip(frames.as_flattened()) {
            *sample = f32::from(value) / 32768.0;
        }
        if stream.is_over() {
            let _ = ended.send(Ok(()));
        }
    };
    let fail = move |error: cpal::Error| {
        use ErrorKind::{DeviceChanged, RealtimeDenied, Xrun};
        if !matches!(error.kind(), DeviceChanged | RealtimeDenied | Xrun) {
            let _ = failed.send(Err(format!("the sound device has gone away ({error})")));
        }
    };
    let cannot_open = |error| format!("the sound device cannot be opened ({error})");
    let playback = device.build_output_stream(config, fill, fail, None).map_err(cannot_open)?;
    playback.play().map_err(cannot_open)?;
    ending.recv().unwrap_or(Ok(()))?;
    std::thread::sleep(TAIL);
    Ok(())
}
