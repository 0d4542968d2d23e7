from schedround.model.instance import Instance
