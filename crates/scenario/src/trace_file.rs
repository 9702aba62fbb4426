use crate::{FileError, Frame};
pub(crate) fn read(path: &std::path::Path) -> Result<Vec<Frame>, FileError> {
    Err(FileError(format!("{}: trace files cannot be read yet; give frames", path.display())))
}
