"""The literature behind a result, chosen by what its paragraph on methods says was done."""

import re
from collections.abc import Mapping
from typing import Any

_JABES = "Journal of Agricultural, Biological, and Environmental Statistics"
_MEE, _JRSS = "Methods in Ecology and Evolution", "Journal of the Royal Statistical Society B"
_JASA = "Journal of the American Statistical Association"
_CITED_FOR = {
    r"Afonso|\[(terrain|adaptive)-abundance\]": "Afonso, A. (2009). Amostragem por distâncias: efeito da distribuição "
    "espacial e adaptação para terrenos montanhosos. Doctoral thesis, Universidade de Évora.",
    "did not cross the barrier": "Bakka, H., Vanhatalo, J., Illian, J. B., Simpson, D. and Rue, H. (2019). "
    "Non-stationary Gaussian models with physical barriers. Spatial Statistics 29, 268–288. "
    "doi:10.1016/j.spasta.2019.01.002",
    "likelihood, was gamma": "Becker, E. F. and Quang, P. X. (2009). A gamma-shaped detection function for "
    f"line-transect surveys with mark-recapture and covariate data. {_JABES} 14, 207–223. doi:10.1198/jabes.2009.0013",
    "Bravington": "Bravington, M. V., Miller, D. L. and Hedley, S. L. (2021). Variance propagation for density surface "
    f"models. {_JABES} 26, 306–323. doi:10.1007/s13253-021-00438-2",
    r"detection function|strip count|\[(survey-design|simulation)\]": "Buckland, S. T., Anderson, D. R., Burnham, "
    "K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2001). Introduction to Distance Sampling: Estimating "
    "Abundance of Biological Populations. Oxford University Press, Oxford.",
    "Akaike weights": "Buckland, S. T., Burnham, K. P. and Augustin, N. H. (1997). Model selection: an integral part "
    "of inference. Biometrics 53, 603–618. doi:10.2307/2533961",
    "chosen by Q?AIC": "Burnham, K. P. and Anderson, D. R. (2002). Model Selection and Multimodel Inference: A "
    "Practical Information-Theoretic Approach, second edition. Springer, New York.",
    r"\[seed-dispersal\]": "Clark, J. S., Silman, M., Kern, R., Macklin, E. and HilleRisLambers, J. (1999). Seed "
    "dispersal near and far: patterns across temperate and tropical forests. Ecology 80, 1475–1494. "
    "doi:10.1890/0012-9658(1999)080[1475:SDNAFP]2.0.CO;2",
    r"\[(kriging|variogram)\]": "Cressie, N. A. C. (1993). Statistics for Spatial Data, revised edition. Wiley, New "
    "York.",
    "Cressie and Hawkins": "Cressie, N. and Hawkins, D. M. (1980). Robust estimation of the variogram: I. "
    "Mathematical Geology 12, 115–125. doi:10.1007/BF01035243",
    "bootstrap|resamples of": "Efron, B. and Tibshirani, R. J. (1993). An Introduction to the Bootstrap. Chapman and "
    "Hall, New York.",
    "Fewster": "Fewster, R. M., Buckland, S. T., Burnham, K. P., Borchers, D. L., Jupp, P. E., Laake, J. L. and "
    "Thomas, L. (2009). Estimating the encounter rate variance in distance sampling. Biometrics 65, 225–236. "
    "doi:10.1111/j.1541-0420.2008.01018.x",
    "Fuglstad": "Fuglstad, G.-A., Simpson, D., Lindgren, F. and Rue, H. (2019). Constructing priors that penalize the "
    f"complexity of Gaussian random fields. {_JASA} 114, 445–452. doi:10.1080/01621459.2017.1415907",
    r"\[power\]": "Gerrodette, T. (1987). A power analysis for detecting trends. Ecology 68, 1364–1372. "
    "doi:10.2307/1939220",
    "Gotway": "Gotway, C. A. and Stroup, W. W. (1997). A generalized linear model approach to spatial data analysis "
    f"and prediction. {_JABES} 2, 157–178. doi:10.2307/1400401",
    r"\[density-surface\]": "Hedley, S. L. and Buckland, S. T. (2004). Spatial models for line transect sampling. "
    f"{_JABES} 9, 181–199. doi:10.1198/1085711043578",
    r"\[snapshots\]": "Howe, E. J., Buckland, S. T., Després-Einspenner, M.-L. and Kühl, H. S. (2017). Distance "
    f"sampling with camera traps. {_MEE} 8, 1558–1565. doi:10.1111/2041-210X.12790",
    r"\[snapshots\].*chosen by QAIC": "Howe, E. J., Buckland, S. T., Després-Einspenner, M.-L. and Kühl, H. S. (2019). "
    f"Model selection with overdispersed distance sampling data. {_MEE} 10, 38–47. doi:10.1111/2041-210X.13082",
    "Hartung": "Knapp, G. and Hartung, J. (2003). Improved tests for a random effects meta-regression with a single "
    "covariate. Statistics in Medicine 22, 2693–2710. doi:10.1002/sim.1482",
    "(point|full) independence|[Tt]wo observers": "Laake, J. L. and Borchers, D. L. (2004). Methods for incomplete "
    "detection at distance zero. In Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. "
    "and Thomas, L. (editors), Advanced Distance Sampling, 108–189. Oxford University Press, Oxford.",
    "Laing": "Laing, S. E., Buckland, S. T., Burn, R. W., Lambie, D. and Amphlett, A. (2003). Dung and nest surveys: "
    "estimating decay rates. Journal of Applied Ecology 40, 1102–1111. doi:10.1111/j.1365-2664.2003.00861.x",
    "Lindgren": "Lindgren, F., Rue, H. and Lindström, J. (2011). An explicit link between Gaussian fields and Gaussian "
    f"Markov random fields: the stochastic partial differential equation approach. {_JRSS} 73, 423–498. "
    "doi:10.1111/j.1467-9868.2011.00777.x",
    "likelihood, was [^.]* ~ ": "Marques, F. F. C. and Buckland, S. T. (2003). Incorporating covariates into standard "
    "line transect analyses. Biometrics 59, 924–935. doi:10.1111/j.0006-341X.2003.00107.x",
    "Myllymäki": "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global envelope tests for "
    f"spatial processes. {_JRSS} 79, 381–404. doi:10.1111/rssb.12172",
    "Opper": "Opper, M. and Archambeau, C. (2009). The variational Gaussian approximation revisited. Neural "
    "Computation 21, 786–792.",
    r"Rowcliffe|\[snapshots\].*triggering": "Rowcliffe, J. M., Kays, R., Kranstauber, B., Carbone, C. and Jansen, "
    f"P. A. (2014). Quantifying levels of animal activity using camera trap data. {_MEE} 5, 1170–1179. "
    "doi:10.1111/2041-210X.12278",
    "Satterthwaite": "Satterthwaite, F. E. (1946). An approximate distribution of estimates of variance components. "
    "Biometrics Bulletin 2, 110–114. doi:10.2307/3002019",
    r"\[mark-correlation\]": "Stoyan, D. and Stoyan, H. (1994). Fractals, Random Shapes and Point Fields: Methods of "
    "Geometrical Statistics. Wiley, Chichester.",
    "zigzag": "Strindberg, S. and Buckland, S. T. (2004). Zigzag survey designs in line transect sampling. "
    f"{_JABES} 9, 443–461. doi:10.1198/108571104X15601",
    "Vecchia": "Vecchia, A. V. (1988). Estimation and model identification for continuous spatial processes. "
    f"{_JRSS} 50, 297–312. doi:10.1111/j.2517-6161.1988.tb01729.x",
    "Wagner": "Wagner, S., Wälder, K., Ribbens, E. and Zeibig, A. (2004). Directionality in fruit dispersal models for "
    "anemochorous forest trees. Ecological Modelling 179, 487–498.",
    "Wood 2011": "Wood, S. N. (2011). Fast stable restricted maximum likelihood and marginal likelihood estimation of "
    f"semiparametric generalized linear models. {_JRSS} 73, 3–36. doi:10.1111/j.1467-9868.2010.00749.x",
}
"""Each work under a pattern. It is sought in "[process] [unit of effort] methods", less the user's quoted names."""


def references(summary: Mapping[str, Any]) -> list[str]:
    """The works that describe the methods of a result, in alphabetical order."""
    process, effort = (summary.get("provenance") or {}).get("process"), summary.get("units", {}).get("effort")
    said = f"[{process}] [{effort}] " + re.sub(r"(?<!\w)'[^']*'", "", summary.get("methods", ""))
    return [work for pattern, work in _CITED_FOR.items() if re.search(pattern, said)]
