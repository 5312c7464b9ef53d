//! Sound files, as buffers of mono samples at the mixer's rate.

mod decoded;
mod resample;
mod vorbis;
mod wav;

use crsn::extension::{Context, Handle, Outcome, Stop};

use decoded::{Decoded, Refusal};

pub(crate) fn load(context: &mut Context, name: &str) -> Outcome<Handle> {
    let file = context.read_asset(name).map_err(|error| Refusal::Because(error.to_string()));
    let cannot_load = |reason: &str| format!("cannot load the sound `{name}`: {reason}");
    file.and_then(|file| decode(context, &file)).map_err(|refusal| match refusal {
        Refusal::Because(reason) => Stop::fault(cannot_load(&reason)),
        Refusal::NoMemory => Stop::limit(cannot_load("it exceeds the memory limit (--max-memory)")),
        Refusal::Stopped(stop) => stop,
    })
}

fn decode(context: &mut Context, file: &[u8]) -> Result<Handle, Refusal> {
    context.charge(file.len())?;
    let decoded: Decoded = match file.first_chunk() {
        Some(b"RIFF" | b"RIFX" | b"RF64") => wav::decode(context, file)?,
        Some(b"OggS") => vorbis::decode(context, file)?,
        _ => return Err("it is not a WAV or Ogg Vorbis file".into()),
    };
    let length = decoded.resampled_length(decoded.samples.len());
    let buffer = context.create_zeroed(length)?;
    resample::resample(&decoded, context.array_mut(buffer)?.items_mut()?);
    Ok(buffer)
}
