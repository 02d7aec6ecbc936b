use include_dir::{Dir, include_dir};

/// It keeps freed buffers and asks for huge pages, which spares large grids and decision diagrams
/// most of their page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// What `dependlab init` copies. It is embedded here, so that editing a study does not rebuild the
/// library.
static STUDIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");

fn files(folder: &'static Dir) -> Vec<(&'static std::path::Path, &'static [u8])> {
    folder
        .files()
        .map(|file| (file.path(), file.contents()))
        .chain(folder.dirs().flat_map(files))
        .collect()
}

fn main() -> std::process::ExitCode {
    dependlab::command_line(&files(&STUDIES))
}
