//! libFuzzer's way into the reader that `READER` names. `run.sh` builds and starts it.
#![no_main]

mod readers;

use std::path::PathBuf;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let attempt = match std::env::var("READER").as_deref() {
        Ok("open-psa") => readers::open_psa,
        Ok("galileo") => readers::galileo,
        Ok("adtool") => readers::adtool,
        Ok("prism") => readers::prism,
        Ok("pnpro") => readers::pnpro,
        _ => panic!("READER must be open-psa, galileo, adtool, prism or pnpro"),
    };
    attempt(
        &PathBuf::from(std::env::var_os("SCRATCH").expect("SCRATCH names a folder")),
        input,
    );
});
