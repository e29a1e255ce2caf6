//! The host that is the real outside. A front end with its own screen wraps it and answers the
//! requests for the standard streams itself.

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{
    self, BufRead, BufWriter, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Stdout, Write,
};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::{Channel, FileFacts, Host, HostReply, HostRequest, WriteAt, Zone};
use crate::unix;

/// A file is read whole, so an endless one such as `/dev/zero` must be refused.
pub const FILE_SIZE_LIMIT: u64 = 256 << 20;

/// Each line is flushed, but in a flood only the first of each interval: no one reads that fast.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);
const FLUSHES_PER_INTERVAL: u32 = 200;

/// It is asked for once, as a name: the folder that bears it may be replaced while the debugger
/// runs.
static STARTING_DIRECTORY: LazyLock<Result<PathBuf, ErrorKind>> =
    LazyLock::new(|| std::env::current_dir().map_err(|error| error.kind()));

/// Standard output is buffered. It is flushed before anything else can be seen or waited for, and
/// on drop.
pub struct SystemHost {
    output: BufWriter<Stdout>,
    output_is_terminal: bool,
    interval_start: Instant,
    flushes: u32,
    epoch: SystemTime,
}

impl Default for SystemHost {
    fn default() -> SystemHost {
        SystemHost {
            output: BufWriter::new(io::stdout()),
            output_is_terminal: io::stdout().is_terminal(),
            interval_start: Instant::now(),
            flushes: 0,
            epoch: SystemTime::now(),
        }
    }
}

impl Host for SystemHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        self.serve(request)
            .unwrap_or_else(|error| HostReply::Error(error.into()))
    }
}

impl SystemHost {
    fn serve(&mut self, request: HostRequest) -> io::Result<HostReply> {
        let done = |()| HostReply::Done;
        let text = |path: PathBuf| HostReply::Text(path.to_string_lossy().into_owned());
        match request {
            HostRequest::Write(Channel::Output, text) => self.write_output(&text).map(done),
            HostRequest::Write(Channel::Error, text) => {
                // A closed standard output must not keep the message about it from being shown.
                let _ = self.output.flush();
                io::stderr().write_all(text.as_bytes()).map(done)
            }
            HostRequest::Flush => self.output.flush().map(done),
            HostRequest::ReadLine { prompt } => self.read_line(&prompt),
            HostRequest::AwaitInput { .. } | HostRequest::Echo(_) => Ok(HostReply::Done),
            HostRequest::ReadFile(path) => read_file(&path),
            HostRequest::ReadPart(path, part) => read_part(&path, part),
            HostRequest::SetPermissions(path, mode) => {
                fs::set_permissions(path, unix::permissions_from_bits(mode)).map(done)
            }
            HostRequest::WriteFile(path, at, bytes) => write_file(&path, at, &bytes).map(done),
            HostRequest::Inspect(path) => inspect(&path),
            HostRequest::Canonicalize(path) => fs::canonicalize(path).map(text),
            HostRequest::ReadLink(path) => fs::read_link(path).map(text),
            HostRequest::ListDirectory(path) => list_directory(&path),
            HostRequest::DeleteFile(path) => fs::remove_file(path).map(done),
            HostRequest::Rename(from, to) => fs::rename(from, to).map(done),
            HostRequest::MakeDirectory(path) => fs::create_dir(path).map(done),
            HostRequest::DeleteDirectory(path) => fs::remove_dir(path).map(done),
            HostRequest::WorkingDirectory => STARTING_DIRECTORY
                .clone()
                .map(text)
                .map_err(io::Error::from),
            HostRequest::Environment(name) => Ok(text(
                std::env::var_os(name).ok_or(ErrorKind::NotFound)?.into(),
            )),
            HostRequest::Now => Ok(HostReply::Seconds(seconds_since_1970(SystemTime::now()))),
            HostRequest::Epoch => Ok(HostReply::Seconds(seconds_since_1970(self.epoch))),
            HostRequest::CpuTime => Ok(HostReply::Seconds(unix::processor_time())),
            HostRequest::LocalZone(seconds) => local_zone(seconds),
            HostRequest::Sleep(duration) => self
                .output
                .flush()
                .map(|()| std::thread::sleep(duration))
                .map(done),
            HostRequest::RandomSeed => Ok(HostReply::Integer(
                RandomState::new().hash_one(SystemTime::now()),
            )),
            HostRequest::ProcessId => Ok(HostReply::Integer(std::process::id().into())),
        }
    }

    fn write_output(&mut self, text: &str) -> io::Result<()> {
        self.output.write_all(text.as_bytes())?;
        if !text.contains('\n') {
            return Ok(());
        }
        if self.interval_start.elapsed() > FLUSH_INTERVAL {
            (self.interval_start, self.flushes) = (Instant::now(), 0);
        }
        self.flushes += 1;
        if self.output_is_terminal || self.flushes <= FLUSHES_PER_INTERVAL {
            self.output.flush()
        } else {
            Ok(())
        }
    }

    fn read_line(&mut self, prompt: &str) -> io::Result<HostReply> {
        if io::stdin().is_terminal() {
            self.output.write_all(prompt.as_bytes())?;
        }
        self.output.flush()?;
        let mut line = Vec::new();
        io::stdin()
            .lock()
            .take(FILE_SIZE_LIMIT)
            .read_until(b'\n', &mut line)?;
        Ok(HostReply::Bytes(line.into()))
    }
}

fn seconds_since_1970(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH)
        .map_or(0.0, |duration| duration.as_secs_f64())
}

fn read_file(path: &Path) -> io::Result<HostReply> {
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    if file.metadata()?.len() > FILE_SIZE_LIMIT
        || file.take(FILE_SIZE_LIMIT + 1).read_to_end(&mut bytes)? as u64 > FILE_SIZE_LIMIT
    {
        let message = format!(
            "File is larger than the limit of {} MiB",
            FILE_SIZE_LIMIT >> 20
        );
        return Err(io::Error::new(ErrorKind::FileTooLarge, message));
    }
    Ok(HostReply::Bytes(bytes.into()))
}

fn read_part(path: &Path, part: Range<u64>) -> io::Result<HostReply> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(part.start))?;
    file.take(part.end - part.start).read_to_end(&mut bytes)?;
    Ok(HostReply::Bytes(bytes.into()))
}

fn write_file(path: &Path, at: WriteAt, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new()
        .create(true)
        .truncate(false)
        .write(true)
        .append(at == WriteAt::End)
        .open(path)?;
    // A device such as /dev/null has neither length nor position.
    if let (WriteAt::Offset(offset) | WriteAt::Truncating(offset), true) =
        (at, file.metadata()?.is_file())
    {
        if at == WriteAt::Truncating(offset) {
            file.set_len(offset)?;
        }
        file.seek(SeekFrom::Start(offset))?;
    }
    file.write_all(bytes)
}

fn inspect(path: &Path) -> io::Result<HostReply> {
    let metadata = fs::metadata(path)?;
    Ok(HostReply::File(FileFacts {
        is_directory: metadata.is_dir(),
        is_regular: metadata.is_file(),
        size: metadata.len(),
        permissions: unix::permission_bits(&metadata),
        modified: metadata.modified().map_or(0.0, seconds_since_1970),
        readable: unix::is_readable(path),
        writable: unix::is_writable(path),
        executable: unix::is_executable(path),
    }))
}

fn list_directory(path: &Path) -> io::Result<HostReply> {
    let entries =
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = entries.collect::<io::Result<Vec<String>>>()?;
    names.sort();
    Ok(HostReply::Names(names))
}

fn local_zone(seconds: i64) -> io::Result<HostReply> {
    let zone = jiff::tz::TimeZone::system();
    let facts =
        zone.to_offset_info(jiff::Timestamp::from_second(seconds).map_err(io::Error::other)?);
    Ok(HostReply::Zone(Zone {
        seconds_east: facts.offset().seconds(),
        name: facts.abbreviation().to_owned(),
        daylight_saving: facts.dst().is_dst(),
    }))
}
