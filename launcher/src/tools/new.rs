//! `crsn new`: a small game to start from. Its files are in `launcher/template/`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::failure::{self, Failure, Status};

const PROGRAM: &str = include_str!("../../template/main.csn");

/// The program's id in the template. It is replaced, so that each game has saves of its own.
const TEMPLATE_ID: &str = "\"my-game\"";

const OTHER_FILES: [(&str, &[u8]); 4] = [
    ("sheet.png", include_bytes!("../../template/sheet.png")),
    ("level.tmx", include_bytes!("../../template/level.tmx")),
    ("bite.wav", include_bytes!("../../template/bite.wav")),
    ("test.replay", include_bytes!("../../template/test.replay")),
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Where the game goes. It is made if need be, and no file in it is overwritten
    #[arg(value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
}

pub(crate) fn run(Options { folder }: &Options) -> Result<Status, Failure> {
    let cannot_make = |error| Failure::usage(format!("cannot make {}: {error}", folder.display()));
    fs::create_dir_all(folder).map_err(cannot_make)?;
    let id = id_for(&folder.canonicalize().map_err(cannot_make)?);
    let program = PROGRAM.replacen(TEMPLATE_ID, &format!("\"{id}\""), 1);

    let files = [("main.csn", program.as_bytes())].into_iter().chain(OTHER_FILES);
    let files: Vec<_> = files.map(|(name, bytes)| (folder.join(name), bytes)).collect();
    if let Some((taken, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        let taken = taken.display();
        return Err(Failure::usage(format!("{taken} already exists, so nothing is written")));
    }
    write_all_or_none(&files)?;

    let folder = as_argument(folder);
    failure::print(format_args!(
        "The game's program is main.csn. Next:\n\n\
         \x20   crsn run --watch {folder}   # play, and start again at each change\n\
         \x20   crsn test {folder}\n"
    ))?;
    Ok(Status::SUCCESS)
}

/// The folder's name, without what a string would have to escape.
fn id_for(folder: &Path) -> String {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let id = name.trim().replace(|c: char| c.is_control() || "\"\\".contains(c), "-");
    if id.is_empty() { "game".into() } else { id }
}

fn write_all_or_none(files: &[(PathBuf, &[u8])]) -> Result<(), Failure> {
    let mut made = Vec::new();
    for (path, bytes) in files {
        let written: io::Result<()> = File::create_new(path).and_then(|mut file| {
            made.push(path);
            file.write_all(bytes)
        });
        if let Err(error) = written {
            made.into_iter().for_each(|path| _ = fs::remove_file(path));
            return Err(Failure::usage(format!("cannot write {}: {error}", path.display())));
        }
    }
    Ok(())
}

/// A path as it can be pasted into a shell, and not be taken for an option.
fn as_argument(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:".contains(c);
    if text.chars().all(is_plain) { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
