# First: kubectl create secret generic weir --from-literal=WEIR_API_KEY=… --from-literal=WEIR_MASK_KEY=…
# Every member of that secret becomes a variable, so connections with passwords go there too.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [service.yaml, statefulset.yaml]
images:
  - {name: weir, newName: weir, newTag: latest}
configMapGenerator:
  - name: weir
    literals: [PACK=delivery, WEIR_MEMORY=1GB]
