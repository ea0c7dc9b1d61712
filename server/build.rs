//! The web page is embedded, and cargo would not notice a file that is added to it.

fn main() {
    println!("cargo::rerun-if-changed=../clients/web/page");
}
