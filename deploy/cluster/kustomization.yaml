# First make the secret `weir`, with WEIR_API_KEY, WEIR_MASK_KEY, WEIR_CLUSTER (PostgreSQL) and WEIR_MEMBERSHIP (Redis).
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [nodes.yaml, network.yaml]
images:
  - {name: weir, newName: weir, newTag: latest}
configMapGenerator:
  - name: weir
    literals: [PACK=delivery, WEIR_MEMORY=1GB]
