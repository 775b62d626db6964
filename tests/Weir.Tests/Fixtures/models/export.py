"""Writes the models in this folder, and expected.json with what their own libraries compute. The tests need only those files."""

import json
from pathlib import Path

import lightgbm
import numpy as np
import onnx
import onnxmltools
import torch
from onnxmltools.convert.common.data_types import FloatTensorType
from skl2onnx import to_onnx
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score, roc_auc_score

HERE = Path(__file__).parent
random = np.random.default_rng(1)
torch.manual_seed(1)
x = random.normal(size=(600, 9)).round(2).astype(np.float32)
y = (x[:, 0] + x[:, 3] * x[:, 4] + random.normal(size=600) > 1).astype(int)
rows = x[:12]
scores: dict[str, list[float]] = {}

sizes = [(9, 64), (64, 32), (32, 16)]
layers = [layer for size in sizes for layer in (torch.nn.Linear(*size), torch.nn.ReLU())]
network = torch.nn.Sequential(*layers, torch.nn.Linear(16, 1), torch.nn.Sigmoid()).eval()
for weights in network.parameters():
    weights.data *= 3
# The first keeps its weights in a file beside it, and the second takes exactly one row.
torch.onnx.export(network, (torch.tensor(rows),), HERE / "torch.onnx", dynamic_shapes=({0: "rows"},))
torch.onnx.export(network, (torch.tensor(rows[:1]),), HERE / "torch_one_row.onnx", dynamo=False)
scores["torch"] = scores["torch_one_row"] = network(torch.tensor(rows))[:, 0].tolist()

for name, model, options in [
    ("logistic", LogisticRegression(), {}),
    ("forest", RandomForestClassifier(5, max_depth=4, random_state=1), {"zipmap": False}),
]:
    (HERE / f"{name}.onnx").write_bytes(to_onnx(model.fit(x, y), rows[:1], options=options).SerializeToString())
    scores[name] = model.predict_proba(rows)[:, 1].tolist()

trees = lightgbm.LGBMClassifier(n_estimators=8, num_leaves=6, verbose=-1).fit(x, y)
graph = onnxmltools.convert_lightgbm(trees, initial_types=[("input", FloatTensorType([None, 9]))])
(HERE / "lightgbm.onnx").write_bytes(graph.SerializeToString())
scores["lightgbm"] = trees.predict_proba(rows)[:, 1].tolist()

# PyTorch notes where each node was defined, which names the folders of whoever ran this.
for name in ("torch", "torch_one_row"):
    exported = onnx.load(HERE / f"{name}.onnx", load_external_data=False)
    for node in exported.graph.node:
        del node.metadata_props[:]
    (HERE / f"{name}.onnx").write_bytes(exported.SerializeToString())

labels, tied = y[:200], np.clip(x[:200, 0] * 2 + 5, 0, 9).astype(int)
expected = {
    "rows": [[round(float(cell), 2) for cell in row] for row in rows],
    "scores": scores,
    "ranking": {
        "labels": labels.tolist(),
        "scores": tied.tolist(),
        "roc_auc": roc_auc_score(labels, tied),
        "average_precision": average_precision_score(labels, tied),
    },
}
(HERE / "expected.json").write_text(json.dumps(expected) + "\n")
