"""Where the GO consortium and NCBI publish each model organism's files."""

from dataclasses import dataclass

from compoclust.errors import InputError, quoted, suggestion

_PURL = "https://purl.obolibrary.org/obo/go"
_GO = "https://current.geneontology.org"
_NCBI = "https://ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO"


@dataclass(frozen=True)
class Organism:
    species: str
    gaf: str
    earlier_gaf: str  # its name in GO's earlier layout
    gene_info: str = ""  # only if Ensembl's ids for it are not those of the GAF


ORGANISMS = {
    "human": Organism("Homo sapiens", "HUMAN-uniprot", "goa_human", "Mammalia/Homo_sapiens"),
    "mouse": Organism("Mus musculus", "MOUSE-mod", "mgi", "Mammalia/Mus_musculus"),
    "rat": Organism("Rattus norvegicus", "RAT-mod", "rgd", "Mammalia/Rattus_norvegicus"),
    "pig": Organism("Sus scrofa", "PIG-uniprot", "goa_pig", "Mammalia/Sus_scrofa"),
    "cow": Organism("Bos taurus", "BOVIN-uniprot", "goa_cow", "Mammalia/Bos_taurus"),
    "chicken": Organism(
        "Gallus gallus", "CHICK-uniprot", "goa_chicken", "Non-mammalian_vertebrates/Gallus_gallus"
    ),
    "zebrafish": Organism(
        "Danio rerio", "DANRE-mod", "zfin", "Non-mammalian_vertebrates/Danio_rerio"
    ),
    "fly": Organism("Drosophila melanogaster", "DROME-mod", "fb"),
    "worm": Organism("Caenorhabditis elegans", "CAEEL-mod", "wb"),
    "yeast": Organism("Saccharomyces cerevisiae", "YEAST-mod", "sgd"),
    "pombe": Organism("Schizosaccharomyces pombe", "SCHPO-mod", "pombase"),
    "arabidopsis": Organism("Arabidopsis thaliana", "ARATH-mod", "tair"),
}


def addresses(name: str) -> dict[str, list[str]]:
    """For each setting of `enrichment`, the addresses of its file, in the order to try them."""
    wanted = name.strip().lower().replace("_", " ")
    organism = next((x for key, x in ORGANISMS.items() if wanted in (key, x.species.lower())), None)
    if not organism:
        raise InputError(
            f"There is no download for {quoted(name)}. {suggestion(name, ORGANISMS)} For other "
            "organisms, see docs/enrichment.md."
        )
    files = {
        "annotation": [
            f"{_GO}/annotations/gaf/{organism.gaf}.gaf.gz",
            f"{_GO}/annotations/{organism.earlier_gaf}.gaf.gz",
        ],
        "ontology": [f"{_PURL}/go-basic.obo", f"{_GO}/ontology/go-basic.obo"],
    }
    if organism.gene_info:
        files["id_map"] = [f"{_NCBI}/{organism.gene_info}.gene_info.gz"]
    return files
