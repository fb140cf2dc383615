"""Formats that are not read, so that a refusal can name them and say what to do."""

import re
from pathlib import Path

from compoclust.errors import InputError

_COUNT = "Count the reads first, with featureCounts, HTSeq or Salmon."
_UNPACK = "Unpack it, and name the file or the folder."
_EXPORT = "Save the table as TSV or Parquet."
_ARRAYS = "Summarise the arrays first, with oligo or limma, or use GEO's series matrix."

# How each starts, what it is, and the way out.
_BINARY = (
    (rb"BAM\x01|CRAM[\x01-\x04]", "a BAM or CRAM file of alignments", _COUNT),
    (rb"NCBI\.sra", "an SRA file of reads", _COUNT),
    (rb"\x40\0\0\0\x04\0\0\0|\x3b\x01\0\0\0|\[CEL\]", "an Affymetrix CEL file", _ARRAYS),
    (rb"IDAT[\x01-\x03]\0", "an Illumina IDAT file", _ARRAYS),
    (rb"\x26\xfc\x8f\x88", "a bigWig file", "Summarise it by gene or region first."),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"ARROW1\0|FEA1\0", "a Feather or Arrow file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array, which has no names", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never opened, as it can run code", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"<stata_dta>", "a Stata file", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _EXPORT),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0", "an image, not text", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    (
        rb"(?i)\s*<(!doctype html|html)",
        "an HTML page",
        "If it came from a download, fetch the raw file. Otherwise, save the table as TSV.",
    ),
)
# Some of these are proper input elsewhere, as annotations.
_TEXT = (
    (rb"@(HD|SQ)\t", "a SAM file of alignments", _COUNT),
    (rb"@.*\n[ACGTNacgtn.]+\r?\n\+", "a FASTQ file of reads", _COUNT),
    (rb">.*\n[A-Za-z*-]+\r?\n", "a FASTA file of sequences", "Name a table of counts."),
    (rb"##fileformat=VCF", "a VCF file of variants", "Name a table of counts."),
    (
        rb"##gff-version|(#.*\n)*([^\t\n]+\t){3}\d+\t\d+\t[^\t\n]+\t[-+.]\t[012.]\t\w+[ =]",
        "a GTF or GFF annotation",
        "Name a table of counts.",
    ),
    (rb"\^(DATABASE|SERIES|DATASET|SAMPLE) = ", "a GEO SOFT file", "Use the series matrix."),
    (
        rb"#Compressed Format",
        "a compressed mothur count table",
        "Write it in full with count.seqs(compress=f), or use a shared file.",
    ),
    (rb"MTD\tmzTab", "an mzTab file", _EXPORT),
    (rb"\s*<\?xml", "an XML document", _EXPORT),
    (rb"\s*\[\s*[{\[]", "JSON, but not BIOM", _EXPORT),
)


def refuse_known(path: Path, head: bytes, as_counts: bool = False) -> None:
    for start, name, fix in _BINARY + _TEXT * as_counts:
        if re.match(start, head):
            raise InputError(f"{path} is {name}. {fix}")
