// A shapefile or a Camtrap DP package is several files, and the service takes them as one zip archive.

const PART = /^(.*)\.(shp|shx|dbf|prj|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** The files, with the parts of each shapefile gathered into one archive. */
export async function gatherShapefiles(files) {
  const stem = (file) => PART.exec(file.name)?.[1];
  const stems = new Set(files.filter((file) => /\.shp$/i.test(file.name)).map(stem));
  const archives = [...stems].map((name) =>
    zip(
      `${name}.zip`,
      files.filter((file) => stem(file) === name),
    ),
  );
  return [...files.filter((file) => !stems.has(stem(file))), ...(await Promise.all(archives))];
}

/** The files, with the tables and the description of a package in one archive. */
export async function gatherPackage(files) {
  const named = (pattern) => files.filter((file) => pattern.test(file.name));
  const tables = named(/^(observations|deployments)\.csv(\.gz)?$/i);
  const others = named(/^(datapackage\.json|media\.csv(\.gz)?)$/i);
  if (tables.length !== 2 || !others.length) return files;
  const parts = [...tables, ...others];
  return [await zip("camtrap-dp.zip", parts), ...files.filter((file) => !parts.includes(file))];
}

/** An archive without compression, with names in UTF-8 and every date at 1 January 1980. */
export async function zip(name, files) {
  const [entries, directory] = [[], []];
  for (const file of files) {
    const [title, content] = [new TextEncoder().encode(file.name), new Uint8Array(await file.arrayBuffer())];
    const crc = ~content.reduce((sum, byte) => CRC_TABLE[(sum ^ byte) & 255] ^ (sum >>> 8), -1);
    const shared = [short(20, 0x800, 0, 0, 0x21), long(crc, content.length, content.length), short(title.length, 0)];
    directory.push(long(0x02014b50), short(20), ...shared, short(0, 0, 0), long(0, size(entries)), title);
    entries.push(long(0x04034b50), ...shared, title, content);
  }
  const end = [
    long(0x06054b50),
    short(0, 0, files.length, files.length),
    long(size(directory), size(entries)),
    short(0),
  ];
  return new File([...entries, ...directory, ...end], name);
}

const size = (parts) => parts.reduce((sum, part) => sum + part.length, 0);
const short = (...values) => Uint8Array.from(values.flatMap((value) => [value, value >>> 8]));
const long = (...values) => short(...values.flatMap((value) => [value, value >>> 16]));
