// Puts encoded frames into a WebM file, with its length and an index for seeking.

/** @typedef {{bytes: Uint8Array<ArrayBuffer>, milliseconds: number, isKey: boolean}} Frame */

/** The elements' ids, as Matroska's specification names them. */
const ID = {
  EBML: 0x1a45dfa3, DocType: 0x4282, DocTypeVersion: 0x4287, DocTypeReadVersion: 0x4285,
  Segment: 0x18538067, Info: 0x1549a966, TimestampScale: 0x2ad7b1, Duration: 0x4489, MuxingApp: 0x4d80, WritingApp: 0x5741,
  Tracks: 0x1654ae6b, TrackEntry: 0xae, TrackNumber: 0xd7, TrackUID: 0x73c5, TrackType: 0x83, CodecID: 0x86,
  Video: 0xe0, PixelWidth: 0xb0, PixelHeight: 0xba,
  Cues: 0x1c53bb6b, CuePoint: 0xbb, CueTime: 0xb3, CueTrackPositions: 0xb7, CueTrack: 0xf7, CueClusterPosition: 0xf1,
  Cluster: 0x1f43b675, Timestamp: 0xe7, SimpleBlock: 0xa3,
};

/**
 * @param {number} value
 * @param {number} length In bytes, the highest first.
 */
function whole(value, length = 4) {
  return Uint8Array.from({ length }, (_, i) => Math.floor(value / 256 ** (length - 1 - i)) % 256);
}

/**
 * Sizes and numbers always take the same room, so the index can be measured before it is filled in.
 * @param {keyof typeof ID} name
 * @param {BlobPart[]} parts
 */
function element(name, ...parts) {
  const body = new Blob(parts);
  return new Blob([whole(ID[name], Math.ceil(Math.log2(ID[name]) / 8)), whole(1, 1), whole(body.size, 7), body]);
}

/** @param {Frame[]} frames A key frame and those that follow from it. */
function cluster(frames) {
  const start = frames[0].milliseconds;
  const firstTrack = whole(0x81, 1);
  const block = (/** @type {Frame} */ { bytes, milliseconds, isKey }) => element("SimpleBlock", firstTrack, whole(milliseconds - start, 2), whole(isKey ? 0x80 : 0, 1), bytes);
  return element("Cluster", element("Timestamp", whole(start)), ...frames.map(block));
}

/**
 * @param {Frame[]} frames Of VP8, with a key frame at least every 30 s.
 * @param {{width: number, height: number, milliseconds: number}} video
 */
export function webm(frames, { width, height, milliseconds }) {
  const duration = new DataView(new ArrayBuffer(8));
  duration.setFloat64(0, milliseconds);
  const info = element("Info", element("TimestampScale", whole(1e6)), element("Duration", duration), element("MuxingApp", "Throng"), element("WritingApp", "Throng"));
  const size = element("Video", element("PixelWidth", whole(width)), element("PixelHeight", whole(height)));
  const one = whole(1, 1);
  const tracks = element("Tracks", element("TrackEntry", element("TrackNumber", one), element("TrackUID", one), element("TrackType", one), element("CodecID", "V_VP8"), size));

  const keys = frames.flatMap((frame, index) => (frame.isKey ? [index] : []));
  const clusters = keys.map((key, number) => cluster(frames.slice(key, keys[number + 1])));
  const cues = (/** @type {number} */ position) => {
    const points = clusters.map((each, number) => {
      const place = element("CueTrackPositions", element("CueTrack", one), element("CueClusterPosition", whole(position)));
      position += each.size;
      return element("CuePoint", element("CueTime", whole(frames[keys[number]].milliseconds)), place);
    });
    return element("Cues", ...points);
  };
  const header = element("EBML", element("DocType", "webm"), element("DocTypeVersion", whole(2, 1)), element("DocTypeReadVersion", whole(2, 1)));
  const segment = element("Segment", info, tracks, cues(info.size + tracks.size + cues(0).size), ...clusters);
  return new Blob([header, segment], { type: "video/webm" });
}
