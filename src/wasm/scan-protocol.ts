// How TypeScript drives the scanner. Both languages compile this file.

// Addresses in the scanner's memory. Its static tables end below WINDOW_AT.
export const WINDOW_AT = 16384;
export const WINDOW_CAPACITY = 65536;
/** A window holds at least this many bytes, unless the file ends first. */
export const PEEK_SIZE = 32;
/** Everything from here up is the state of a scan, and can be copied out and back. */
export const REPORT_AT = WINDOW_AT + WINDOW_CAPACITY + 64;
export const STATE_AT = REPORT_AT + 32;
export const PROBES_AT = STATE_AT + 224;
export const PROBE_COUNT = 16;
export const WARNINGS_AT = PROBES_AT + PROBE_COUNT * 48;
/** Past this count only the first warning of each code is kept. */
export const WARNING_LIMIT = 1000;
/** The sorted tags to keep. After them come two regions of equal capacity: open containers, then the tape. */
export const FILTER_AT = WARNINGS_AT + (WARNING_LIMIT + 32) * 16;

// The report, in 32-bit words. The offset is the one needed, or the one where a limit was passed.
export const REPORT_OFFSET_LOW = 0;
export const REPORT_OFFSET_HIGH = 1;
export const REPORT_TAPE_AT = 2;
export const REPORT_TAPE_END = 3;
export const REPORT_WARNING_COUNT = 4;
export const REPORT_OMITTED_WARNINGS = 5;

// A warning, in 32-bit words.
export const WARNING_CODE = 0;
export const WARNING_TAG = 1;
export const WARNING_OFFSET_LOW = 2;
export const WARNING_OFFSET_HIGH = 3;

export const OPTION_SKIP_PRIVATE = 1;
export const OPTION_SKIP_SEQUENCES = 2;
export const OPTION_ONLY_TAGS = 4;
/** The body has been inflated, whatever the transfer syntax says. */
export const OPTION_INFLATED = 8;
export const OPTION_PAUSE_AT_FRAGMENTS = 16;
export const OPTION_PAUSE_AT_PIXELS = 32;

export const STATUS_RUNNING = 0;
export const STATUS_DONE = 1;
export const STATUS_NEED_BYTES = 2;
export const STATUS_NEED_SPACE = 3;
/** The body, from the reported offset on, is deflated. */
export const STATUS_DEFLATED = 4;
export const STATUS_NOT_DICOM = 5;
export const STATUS_TOO_DEEP = 6;
export const STATUS_TOO_MANY_ELEMENTS = 7;

export const WARN_NO_PREAMBLE = 0;
export const WARN_NO_META_GROUP = 1;
export const WARN_META_GROUP_LENGTH = 2;
export const WARN_META_ENCODING = 3;
export const WARN_META_IN_DATASET = 4;
export const WARN_NO_TRANSFER_SYNTAX = 5;
export const WARN_UNKNOWN_TRANSFER_SYNTAX = 6;
export const WARN_WRONG_TRANSFER_SYNTAX = 7;
export const WARN_NOT_DEFLATED = 8;
export const WARN_EXCHANGED_HALVES = 9;
export const WARN_BYTE_ORDER_SWITCH = 10;
export const WARN_MISSING_VR = 11;
export const WARN_UNEXPECTED_VR = 12;
export const WARN_UNKNOWN_VR = 13;
export const WARN_WRONG_LENGTH = 14;
export const WARN_ODD_LENGTH = 15;
export const WARN_UNDEFINED_LENGTH = 16;
export const WARN_STRAY_DELIMITER = 17;
export const WARN_MISSING_DELIMITER = 18;
export const WARN_DELIMITER_LENGTH = 19;
export const WARN_OPAQUE_SEQUENCE = 20;
export const WARN_BROKEN_FRAGMENTS = 21;
export const WARN_DEFINED_LENGTH_FRAGMENTS = 22;
export const WARN_DUPLICATE_TAG = 23;
export const WARN_UNORDERED_TAGS = 24;
export const WARN_SKIPPED_JUNK = 25;
export const WARN_TRAILING_PADDING = 26;
export const WARN_TRAILING_JUNK = 27;
export const WARN_TRUNCATED = 28;
