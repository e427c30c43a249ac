apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
# The ConfigMap's name includes a hash of its content, so changing the configuration restarts the pods.
configMapGenerator:
  - name: verdure
    files:
      - verdure.yaml
images:
  - name: verdure
    newName: registry.example.com/verdure
    newTag: 0.1.0
