"""The ready graphical models of resources/models."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from ..processing_provider.parameters import offer_no_first_field
from ..processing_provider.paths import MODELS
from ..qanat_engine.translation import active_catalogue


def model_files() -> list[Path]:
    return sorted(MODELS.glob("*.model3"))


def load_model(path: Path) -> QgsProcessingModelAlgorithm:
    """The model in the user's language. It has no file, so saving it never overwrites the plugin's copy."""
    model = QgsProcessingModelAlgorithm()
    if not model.fromFile(str(path)):
        raise OSError(f"{path} is not a model")
    model.setSourceFilePath("")
    # QGIS 3.22 crashes when it shows the dialog of an algorithm that has no provider.
    model.setProvider(QgsApplication.processingRegistry().providerById("qanat"))
    for parameter in model.parameterDefinitions():
        offer_no_first_field(parameter)
    _translate(model, active_catalogue()["messages"])
    return model


def open_in_modeler(path: Path) -> Any:
    from processing.modeler.ModelerDialog import ModelerDialog

    designer = ModelerDialog.create(load_model(path))
    designer.show()
    return designer


def _translate(model: QgsProcessingModelAlgorithm, messages: dict[str, str]) -> None:
    def word(text: str) -> str:
        return messages.get(text, text)

    model.setName(word(model.name()))
    model.setHelpContent({key: word(text) for key, text in model.helpContent().items()})
    for parameter in model.parameterDefinitions():
        parameter.setDescription(word(parameter.description()))
        parameter.setHelp(word(parameter.help()))
    for identifier in model.childAlgorithms():
        step = model.childAlgorithm(identifier)
        step.setDescription(word(step.description()))
        outputs = {word(name): output for name, output in step.modelOutputs().items()}
        for name, output in outputs.items():
            output.setDescription(name)
        step.setModelOutputs(outputs)
    model.updateDestinationParameters()
